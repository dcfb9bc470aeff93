from vlbihub.core.extensions import NAVIGATION, NavigationEntry

NAVIGATION.add(NavigationEntry("Long term", "Loading", "loading:list"))
