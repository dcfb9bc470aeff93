"""Invented files for reference frames."""

from estimation.formats.sinex import writer
from estimation.formats.sinex.reader import Estimate, Site

BREAK_LIST = """%=SNX 2.02 XYZ 20:001:00000 XYZ 80:001:00000 20:001:00000 R 00000 2 S
+SITE/ID
 9001  A 99999S001 R ST001    invented
-SITE/ID
+SOLUTION/DISCONTINUITY
 9001  A    1 R 00:000:00000 81:032:00000 P - new rail
 9001  A    2 R 81:032:00000 82:100:43200 P - M7
 9001  A    3 R 82:100:43200 00:000:00000 P -
 9001  A    1 R 00:000:00000 82:100:43200 V - M7
 9001  A    2 R 82:100:43200 00:000:00000 V -
 9002  A    1 R 00:000:00000 81:032:00000 P - unknown
-SOLUTION/DISCONTINUITY
%ENDSNX
"""
EPHEDISP = """EPHEDISP  Format version of 2005.06.30
P T 3 S          1 E      2 D          2
S  NEW SITE   4000000.0000  1000000.0000  4850000.0000   49.0000  14.0000  100.0
D     1  50000     0.0  1995.10.10-00:00:00  NEW SITE  0.00100 -0.00200  0.00030
D     2  50000 43200.0  1995.10.10-12:00:00  NEW SITE  0.00400  0.00000 -0.00060
EPHEDISP  Format version of 2005.06.30
"""
LOADING_TABLE = """# Ocean loading, invented
mjd,up_mm,east_mm,north_mm
50000.5,4.0,0.0,-0.6
50000.0,1.0,-2.0,0.3
"""


def session_sinex(session, shift_m=0.0):
    sites, epoch = [Site(name[1:], "A", "", name) for name in session.station], session.epoch[0]
    estimates = [
        Estimate(f"STA{axis}", site.code, "A", "1", epoch, "m", value + shift_m, 0.005)
        for site, position_m in zip(sites, session.position_m, strict=True)
        for axis, value in zip("XYZ", position_m, strict=True)
    ]
    blocks = [
        writer.site_block(sites, session.position_m),
        writer.parameter_block("SOLUTION/ESTIMATE", estimates),
        writer.matrix_block("SOLUTION/MATRIX_ESTIMATE L COVA", session.covariance_mm2 / 1e6),
    ]
    return writer.sinex_text(blocks, epoch, epoch, len(estimates), "S")
