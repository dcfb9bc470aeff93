"""One invented schedule in both formats of the IVS's master files."""

FORMAT_1 = """\
## Master file format version 1.0
                         2020 MULTI-AGENCY SCHEDULE
  SESSION  SESSION DATE  DOY TIME  DUR  STATIONS SKED CORR STATUS  PF   DBC  SUBM  DEL  MK4
-------------------------------------------------------------------------------------------
|IVS-R1901 |R1901 |JAN06|  6|00:00|24 |AaB2 -Cc |NASA|BONN|20JAN20|1.0 | XA |NASA|  13 |4001|
|IN120-007 |I20007|JAN07|  7|18:30|1.5|AaB2     |USNO|WASH|Wt_med |    | XU |NASA|     |    |
|IVS-R4901 |R4901 |JAN09|  9|18:30|24 |AaCc     |USNO|WASH|Cancel |    | XE |USNO|     |    |
|IVS-R4902 |R4902 |FEB13| 44|18:30|24 |AaCc     |USNO|WASH|       |    | XE |USNO|     |    |
-------------------------------------------------------------------------------------------
## Master file format version 1.0
"""
FORMAT_2 = """\
## Master file format version 2.0
                         2020 MULTI-AGENCY SCHEDULE
   SESSION      DATE   SESSION DOY TIME  DUR   STATIONS SKED CORR  STATUS  DBC  SUBM DEL
-------------------------------------------------------------------------------------------
|IVS-R1      |20200106|r1901  |  6|00:00|24:00|AaB2 -Cc |NASA|BONN|20200120| XA |NASA|  13|
|IVS-INT-1   |20200107|i20007 |  7|18:30| 1:30|AaB2     |USNO|WASH|Wt_med  | XU |NASA|    |
|IVS-R4      |20200109|r4901  |  9|18:30|24:00|AaCc     |USNO|WASH|Cancel  | XE |USNO|    |
|IVS-R4      |20200213|r4902  | 44|18:30|24:00|AaCc     |USNO|WASH|        | XE |USNO|    |
-------------------------------------------------------------------------------------------
## Master file format version 2.0
"""
