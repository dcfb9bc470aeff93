"""Small invented files in each troposphere format."""

import struct

import numpy as np

SINEX_TRO = """%=TRO 2.00 XYZ 2020:010:00000 XYZ 2020:001:00000 2020:002:00000 P MIX
+TROP/DESCRIPTION
 TIME SYSTEM                   G
 TROPO PARAMETER NAMES         TGETOT STDDEV TROTOT STDDEV TGNTOT STDDEV
 TROPO PARAMETER UNITS          1e+03  1e+03      1  1e+03  1e+03  1e+03
-TROP/DESCRIPTION
+SITE/COORDINATES
 ABCD00SWE  A    1 P 2020:001:00000 2020:002:00000  3370600.000   711900.000  5349800.000  IGS20   XYZ
-SITE/COORDINATES
+TROP/SOLUTION
 ABCD00SWE 2020:001:00018   0.25   0.10 2.4010    1.5  -0.50   0.20
 ABCD00SWE 2020:001:03618   0.35   0.10 2.4030    1.7  -0.60   0.20
-TROP/SOLUTION
%=ENDTRO
"""
COST_716 = """COST-716 V2.2            TEST                     TEST
ABCD XXXXXXXXX           Somewhere
RECEIVER                 ANTENNA
   50.000000   10.000000     300.000     250.000       0.000
31-DEC-2019 23:45:00     01-JAN-2020 01:00:00
XYZ1                     METHOD                   ORBITS                   NONE
   15   60  360
00000075
   2
 23 45  0 FFFFFFFF 2350.0    1.5  120.0   19.0  980.0  280.0   -9.9   0.40  -0.30   0.10   0.10 -99.999
   1
G001 4700.0    3.0  120.0   30.0
  0  0  0 FFFFFFFF 2352.0    1.6   -9.9   -9.9   -9.9   -9.9   -9.9 999.99 999.99  -9.99  -9.99 -99.999
   0
"""
LINE_OF_SIGHT = """  date    time    VapCM    LiqCM   DelCM   AZact  ELact  Tamb   Rh  Rain
03/02/20 10:00:00   2.000    .0100   13.00     .0   90.0 280.0 ******  .00
03/02/20 10:00:30   4.000    .0200   26.00     .0  150.0 280.0 ******  .00
03/02/20 10:01:00   7.000    .0200   45.00     .0   15.0 280.0 ******  .00
03/02/20 10:01:30   2.000    .0800   13.00     .0   90.0 280.0 ******  .00
03/02/20 10:02:00   2.000    .0100   13.00     .0   90.0 280.0 ****** 1.00
"""
LEVEL_2 = """Record,Date/Time,30,GPS Date/Time,Latitude,Longitude,Status,Altitude(m)
Record,Date/Time,200,Tamb(K),Rain
Record,Date/Time,300,Int. Vapor(cm),Int. Liquid(mm),Cloud Base(km)
1,03/02/20 10:00:00,31,03/02/2020 10:00:00,4930.0000,-1215.0000,Good Fix,600.0
2,03/02/20 10:00:01,201,283.15,0
3,03/02/20 10:00:30,301,1.500,0.010,-1.0
4,03/02/20 10:01:01,201,283.15,1
5,03/02/20 10:01:30,301,2.500,0.010,-1.0
"""
VMF3_SITES = "".join(
    f"ABCD      {58849 + step / 4:.2f}  0.00120000  0.00050000  2.2800  0.1{step}00  1001.00   5.00   6.00\n"
    for step in range(4)
)


def rpg_file(code, values, flags=0, is_utc=1, first_second=600_000_000, step_s=1):
    """Samples in the zenith."""
    is_new = code % 1000 == 0
    samples = np.zeros(
        len(values), [("t", "<i4"), ("f", "u1"), ("v", "<f4"), ("a", "<i4" if is_new else "<f4")]
    )
    samples["t"], samples["f"] = first_second + step_s * np.arange(len(values)), flags
    samples["v"], samples["a"] = values, 900_018_000 if is_new else 180_090.0
    return struct.pack("<iiffii", code, len(values), 0, 0, is_utc, 2) + samples.tobytes()


def vmf_grid(zwd_m, hour=0):
    """A 5° grid whose wet delay is a function of latitude and longitude in degrees."""
    rows = (
        f"{latitude:5.1f} {longitude:6.1f} 0.0012 0.0005 2.3000 {zwd_m(latitude, longitude):.4f}\n"
        for latitude in np.arange(87.5, -90, -5)
        for longitude in np.arange(2.5, 360, 5)
    )
    return f"! Data_types: VMF3 (lat lon ah aw zhd zwd)\n! Epoch: 2020 01 01 {hour:02d} 00  0.0\n" + "".join(
        rows
    )


def delay_table(columns_by_station):
    """CSV from {station: (epochs, delays in mm)}."""
    rows = (
        f"{station},{np.datetime_as_string(epoch, unit='s')}Z,{value:.4f}\n"
        for station, (epochs, values) in columns_by_station.items()
        for epoch, value in zip(epochs, values, strict=True)
    )
    return ("station,epoch,zwd_mm\n" + "".join(rows)).encode()
