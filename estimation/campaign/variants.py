"""The settings that Soja et al. (2015) compare, and our own."""

from estimation.filters.estimators import LEAST_SQUARES
from estimation.session.settings import Settings

DEFAULT_VARIANT = "Default"
# The paper's repeatabilities rest on one position a day; Soja (2016), section 7.1.1.
_DAILY = {"coordinates": "constant"}
STANDARD_VARIANTS = {
    "LSM": Settings.build("published", _DAILY | {"estimator": LEAST_SQUARES.name}),
    "KF, global noise": Settings.build("published", _DAILY),
    "KF, station noise": Settings.build("published", _DAILY | {"zwd_noise": "station"}),
    DEFAULT_VARIANT: Settings(),
}
