# `make run` starts the site and `make test` runs the tests. Each first installs what is missing into .venv.
# Pass options on with ARGS, as in `make run ARGS="--port 8080"`.

PYTHON ?= $(shell command -v python3.11 || command -v python3.12 || command -v python3.13 || echo python3)
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: run test install chromium

run: install
	exec $(BIN)/vlbihub serve --demo $(ARGS)

test: install chromium
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

install: $(INSTALLED)

$(INSTALLED): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	touch $@

chromium: install
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| (test "$$(id -u)" = 0 && apt-get update -qq && apt-get install -y -qq chromium) \
		|| $(BIN)/playwright install chromium \
		|| echo "Chromium could not be installed, so the browser tests will fail."
