from vlbihub.core.extensions import NAVIGATION, NavigationEntry

NAVIGATION.add(NavigationEntry("Analysis", "Sessions", "sessions:list"))
