from vlbihub.core.extensions import NAVIGATION, NavigationEntry

NAVIGATION.add(NavigationEntry("Team", "Projects", "projects:list"))
