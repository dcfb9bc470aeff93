// The address keeps the residual plot's choices, and the other tabs follow its station.

const view = document.getElementById("residual-view");

view.addEventListener("change", () => {
  const address = new URL(location.href);
  for (const [name, value] of new FormData(view)) address.searchParams.set(name, value);
  history.replaceState(null, "", address);
  for (const tab of document.querySelectorAll(".tabs a")) {
    const target = new URL(tab.href);
    target.searchParams.set("station", view.elements.station.value);
    tab.href = target;
  }
});
