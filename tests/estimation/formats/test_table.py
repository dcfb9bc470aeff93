"""Saved variants of a table give the clean file's numbers, a question, or a message with the cause."""

import gzip
import io
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest

from estimation.errors import InputError
from estimation.formats.questions import Ambiguity
from estimation.series.reading import read_troposphere

TIMES = [datetime(2014, 5, 6, 22, 30) + timedelta(hours=hours) for hours in range(3)]
DELAYS_MM = [84.3, 86.5, 101.25]


def table(heading="station,epoch,zwd_mm", row="KOKEE,{t:%Y-%m-%dT%H:%M:%SZ},{mm}", shift_h=0.0):
    lines = [heading]
    for moment, mm in zip(TIMES, DELAYS_MM, strict=True):
        moment += timedelta(hours=shift_h)
        mjd = (moment - datetime(1858, 11, 17)) / timedelta(days=1)
        lines.append(row.format(t=moment, mm=mm, cm=mm / 10, m=mm / 1000, mjd=mjd, serial=mjd - 15018))
    return "\n".join(lines) + "\n"


def dated(spelling, heading="epoch", shift_h=0.0):
    return table(f"station;{heading};zwd_mm", "KOKEE;{t:" + spelling + "};{mm}", shift_h)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def read(content, **answers):
    return read_troposphere(content if isinstance(content, bytes) else content.encode(), answers)


def assert_clean(content, **answers):
    (site,) = read(content, **answers).sites
    assert site.name == "KOKEE"
    assert site.series["zwd_mm"].value == pytest.approx(DELAYS_MM)
    assert list(site.series["zwd_mm"].epoch) == [np.datetime64(moment) for moment in TIMES]


CLEAN = table()
HEADING, *ROWS = CLEAN.splitlines(keepends=True)
SHEET = [["Station", "Epoch", "ZWD (mm)"], *(["Kokee", *row] for row in zip(TIMES, DELAYS_MM, strict=True))]
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page in the title": ("Verzögerung\n" + CLEAN).encode("cp1252"),
    "gzip and CRLF": gzip.compress(CLEAN.replace("\n", "\r\n").encode()),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": table(row='KOKEE,{t},"{m:.5f}"', heading="site,time,ZWD [m]").replace(".", ","),
    "aligned text": table("# station   epoch   ZWD (mm)", "KOKEE   {t}   {mm}"),
    "titles": "Station delays by date and ZWD\nExported,2024-01-01\n\n" + CLEAN + ",,\nTotal,,272.05\n",
    "units row": table("Station,Date,Wet delay\n,UTC,cm", "kokee,{t},{cm}"),
    "units in cells": table("station,epoch,zwd", "KOKEE,{t},{cm} cm"),
    "joined in other units": HEADING + ROWS[0] + "\ufeff" + table("zwd_m,epoch,station", "{m},{t},KOKEE"),
    "unsorted": HEADING + "".join(ROWS[::-1]),
    "empty and fill values": CLEAN + "KOKEE,2014-05-08,\nKOKEE,2014-05-09,#N/A\nKOKEE,2014-05-10,-999.9\n",
    "MJD": table("station,MJD,zwd_mm", "KOKEE,{mjd:.9f},{mm}"),
    "MJD as the epoch": table(row="KOKEE,{mjd:.9f},{mm}"),
    "spreadsheet days": table(row="KOKEE,{serial:.9f},{mm}"),
    "date and time apart": dated("%Y-%m-%d;%H:%M", "Date;Time"),
    "calendar columns": dated("%Y;%m;%d;%H;%M", "year;month;day;hour;minute"),
    "mm for month and minute": dated("%Y;%m;%d;%H;%M", "yyyy;mm;dd;hh;mm"),
    "clock under any heading": dated("%Y-%m-%d;%H:%M", "date;Uhr"),
    "clock under UTC": dated("%Y-%m-%d;%H:%M", "date;UTC"),
    "column of units": table("name,station,epoch,zwd,unit", "Kauai,KOKEE,{t},{cm},cm"),
    "time stamp in the title": "Made at 11:46 local time\n" + dated("%Y-%m-%d %H:%M"),
    "day of year": dated("%Y;%j;%H:%M", "year;doy;time"),
    "dotted": dated("%d.%m.%Y %H:%M"),
    "order in the heading": dated("%m/%d/%y %I:%M %p", "Date (MM/DD/YY)"),
    "month names": dated("%A, %B %d, %Y %H:%M"),
    "compact": dated("%Y%m%d%H%M%S"),
    "schedule style": dated("%Y.%m.%d-%H:%M:%S"),
    "VEX": dated("%Yy%jd%Hh%Mm%Ss"),
    "instrument in the heading": CLEAN.replace("zwd_mm", "gnss_zwd_mm"),
    "remark in the heading": CLEAN.replace("zwd_mm", "Zenith wet delay (ZWD) [mm]"),
    "offset in cells": dated("%Y-%m-%dT%H:%M:%S-03:30", shift_h=-3.5),
    "offset in the heading": dated("%Y-%m-%d %H:%M", "Time (UTC+2)", shift_h=2),
    "GPS time": dated("%Y-%m-%d %H:%M:%S", "GPS time", shift_h=16 / 3600),
    "xlsx": workbook([["Notes"]], [["A title"], [], *SHEET]),
    "xlsx with date and time": workbook(
        [
            ["Site", "Date", "Time", "ZWD/mm"],
            *([s, t.date(), time(t.hour, t.minute), v] for s, t, v in SHEET[1:]),
        ]
    ),
}
ASKED = {
    "unit": (table("station,epoch,ZWD", "KOKEE,{t},{cm}"), "cm"),
    "date_order": (dated("%d/%m/%Y %H:%M"), "dmy"),
    "utc_offset_h": (dated("%Y-%m-%d %H:%M", "Time (HST)", shift_h=-10), "-10"),
    "column": (table("station,epoch,Astrid (mm),Konrad (mm)", "KOKEE,{t},7,{mm}"), "Konrad (mm)"),
    "sheet": (workbook(SHEET[:2], SHEET), "Sheet2"),
}
REFUSED = {
    "Line 2 has 4 cells under 3 headings": CLEAN.replace(".", ","),
    "Line 3, column 'zwd_mm': 'about 86' is not a number": CLEAN.replace("86.5", "about 86"),
    "Line 4: '2014-02-30T00:30:00Z' is not a date": CLEAN.replace("05-07", "02-30"),
    "another order than the dates above": HEADING + "A,13/05/2014,1\nA,05/14/2014,2\n",
    "is in 'ps'": CLEAN.replace("zwd_mm", "ZWD (ps)"),
    "two columns for the same thing": table("station,epoch,zwd_mm,ZWD (m)", "KOKEE,{t},{mm},{m}"),
    "different values for one epoch": HEADING + "A,2014-05-06,1\nA,2014-05-06,2\nA,2014-05-06,3\n",
    "Line 5 names no station": CLEAN + ",2014-05-08,80\n",
    "cut off in line 4": table("station,epoch,zwd_mm,sigma_mm", "KOKEE,{t},{mm},1")[:-6],
    "Line 5 begins a table with another separator": CLEAN + CLEAN.replace(",", ";"),
    "neither month and day": "year,month,zwd_mm\n2014,5,80\n",
    "mentions the time zone 'CEST'": "All times are CEST\n" + dated("%Y-%m-%d %H:%M"),
    "mentions the time zone 'jst'": dated("%Y-%m-%d %H:%M;JST", "epoch;timezone"),
    "No row of headings": "".join(ROWS),
    "no rows of data": HEADING,
    "The file is empty": "",
    "old or password-protected": b"\xd0\xcf\x11\xe0" + bytes(100),
}


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_gives_the_same_numbers(variant):
    assert_clean(SAME[variant])


@pytest.mark.parametrize("key", ASKED)
def test_an_ambiguity_is_asked_about_and_the_answer_settles_it(key):
    content, answer = ASKED[key]
    with pytest.raises(Ambiguity) as question:
        read(content)
    assert question.value.key == key
    assert_clean(content, **{key: answer})


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize("headings", ["gnss_zwd_mm,wvr_zwd_mm", "zwd_diff_mm,value_mm"])
def test_no_column_is_chosen_where_several_or_none_may_be_the_delay(headings):
    content = table(f"station,epoch,{headings}", "KOKEE,{t},7,{mm}")
    with pytest.raises(Ambiguity, match="Which of them"):
        read(content)
    assert_clean(content, column=headings.split(",")[1])


def test_prose_is_refused_without_a_question():
    with pytest.raises(InputError) as refusal:
        read("Notes, by date, on the delays\n1. Some are wet, some dry, and some both\n")
    assert not isinstance(refusal.value, Ambiguity)


def test_an_answer_never_overrules_the_file():
    assert_clean(CLEAN, unit="m", date_order="mdy", utc_offset_h="5")


def test_a_mark_that_may_separate_thousands_is_asked_about():
    """Unless only one reading is plausible: 2.316 mm is no total delay, and 896 m no wet one."""
    content = "epoch;ZWD (mm)\n2014-05-06;1,000\n2014-05-07;-1,000\n"
    with pytest.raises(Ambiguity, match="1,000"):
        read(content)
    assert read(content, decimal="point").sites[0].series["zwd_mm"].value[0] == 1000
    assert read("epoch;ZTD (mm)\n2014-05-06;2,316\n").sites[0].series["ztd_mm"].value[0] == 2316
    evident = read("Datum;ZWD [cm]\n24.12.2019;19,600\n25.12.2019;89,600\n")
    assert evident.sites[0].series["zwd_mm"].value == pytest.approx([196, 896])
    assert read("Datum;ZWD [cm]\n24.12.2019;89,600\n").sites[0].series["zwd_mm"].value == pytest.approx(896)
    assert "with a decimal comma" in " ".join(evident.notices)


def test_a_name_in_an_unknown_code_page_is_asked_about():
    content = CLEAN.replace("KOKEE", "Светлое").encode("cp1251")
    with pytest.raises(Ambiguity) as question:
        read(content)
    assert question.value.choices["cp1251"] == "Cyrillic: Светлое"
    assert read(content, encoding="cp1251").sites[0].name == "СВЕТЛОЕ"


def test_numbers_that_may_be_mjd_or_spreadsheet_days_are_asked_about():
    with pytest.raises(Ambiguity) as question:
        read("date,zwd_mm\n45000.5,100\n")
    assert set(question.value.choices) == {"mjd", "spreadsheet"}
