"""A few rows in each format of a gravity survey, and what their readers promise of a damaged file."""

from contextlib import suppress

import numpy as np

from estimation.errors import InputError
from estimation.formats.inertial.models import read_gravity_model
from estimation.formats.inertial.survey import read_survey
from harness.damage import damaged
from harness.vgosdb import zip_bytes

IMU = "time_s,angle_x_rad,angle_y_rad,angle_z_rad,velocity_x_m_s,velocity_y_m_s,velocity_z_m_s\n" + "".join(
    f"10.{row},0,0,0.001,0,0,-0.98\n" for row in range(4)
)
GNSS = "time_s,latitude_deg,longitude_deg,height_m,sigma_north_m,sigma_east_m,sigma_up_m\n" + "".join(
    f"{10 + row},47.5,11.25,900,0.01,0.02,0.03\n" for row in range(3)
)
RATES = "t [s];gyro_x_deg_s;gyro_y_deg_s;gyro_z_deg_s;force_x;force_y;force_z\r\n" + "".join(
    f"10,{row};0;0;0,5729578;0;0;-9,8\r\n" for row in range(4)
)
KF_GINS_IMU = "".join(f"10.{row} 0 0 0.001 0 0 -0.98\n" for row in range(4))
KF_GINS_GNSS = "".join(f"{10 + row} 47.5 11.25 900 0.01 0.02 0.03\n" for row in range(3))
RTKLIB = "%  GPST latitude(deg) longitude(deg) height(m) Q ns sdn(m) sde(m) sdu(m)\n" + "".join(
    f"2020/01/05 00:00:1{row}.000 47.5 11.25 900 1 9 0.01 0.02 0.03\n" for row in range(3)
)
ICGEM = (
    "earth_gravity_constant 0.3986004415E+15\nradius 0.63781363E+07\nend_of_head\ngfc 2 0 -0.484D-03 0 0 0\n"
)
PSINS = (
    "% Counts\n0 0 90 0 0 0\n47.5 11.25 900 9.9 100 9.8\n0.1 0.1 0.1 100 100 100\n"
    + "0 0 -2063 0 0 1000\n" * 4
)
TIES = "name,latitude_deg,longitude_deg,height_m,gravity_m_s2,xi_arcsec\n"
TIES += "A,47.5,11.25,900,9.8055,3\nB,47.6,11.2,950,,4\n"
CALIBRATION = "temperature_c,gyro_bias_x_deg_h,accelerometer_scale_z_ppm\n10,0.01,20\n30,0.02,25\n"
GRID = "latitude_deg,longitude_deg,disturbance_mgal,xi_arcsec,eta_arcsec\n" + "".join(
    f"{latitude},{longitude},10,1,2\n" for latitude in (47, 48) for longitude in (11, 12)
)

_RUN = {"imu.csv": IMU, "gnss.csv": GNSS, "ties.csv": TIES, "calibration.csv": CALIBRATION}
_PARTS = {
    "increments": ("imu.csv", IMU),
    "rates": ("imu.csv", RATES),
    "psins": ("imu.csv", PSINS),
    "kf_gins_imu": ("imu.csv", KF_GINS_IMU),
    "fixes": ("gnss.csv", GNSS),
    "kf_gins_gnss": ("gnss.csv", KF_GINS_GNSS),
    "rtklib": ("gnss.csv", RTKLIB),
    "ties": ("ties.csv", TIES),
    "calibration": ("calibration.csv", CALIBRATION),
}
_MODELS = {"icgem": ICGEM, "grid": GRID}
FORMATS = [*_PARTS, *_MODELS]


def read_damaged(name, damage):
    if name in _MODELS:
        return read_gravity_model(damaged(_MODELS[name].encode(), damage))
    member, text = _PARTS[name]
    files = {each: content.encode() for each, content in _RUN.items()}
    return read_survey(zip_bytes(files | {member: damaged(text.encode(), damage)}))


def survey_file(name, damage):
    """It is refused in our own words, or else is finite and in order."""
    with suppress(InputError):
        found = read_damaged(name, damage)
        if name == "icgem":
            assert np.isfinite([found.cosine, found.sine]).all()
        elif name == "grid":
            assert not np.isinf(found[0].values).any()
        else:
            samples, fixes = found.samples, found.fixes
            for values in (samples.angle_rad, samples.velocity_m_s, fixes.place, found.ties.place):
                assert np.isfinite(values).all()
            assert (np.diff(samples.time_s) > 0).all()
            assert (np.diff(fixes.time_s) > 0).all()
            assert (fixes.sigma_m > 0).all()
