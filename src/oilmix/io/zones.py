"""Time zones, wherever a file states them."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo

from oilmix.errors import InputError, shown
from oilmix.io.record import remark

# Hours from UTC. Abbreviations with several meanings (CST, BST, IST, AST, GST) are left out.
ZONES = {
    name: hours
    for hours, names in {
        -10: "hst", -9: "akst hdt", -8: "pst akdt", -7: "mst pdt", -6: "mdt", -5: "est pet cot",
        -4: "edt clt", -3.5: "nst", -3: "adt art brt clst", -2.5: "ndt", 0: "z utc gmt ut wet zulu",
        1: "cet mez wat west", 2: "cest eet mesz sast cat", 3: "eest msk eat trt", 5: "pkt",
        5.75: "npt", 7: "ict wib", 8: "sgt hkt awst myt pht wita", 9: "jst kst wit", 9.5: "acst",
        10: "aest chst", 10.5: "acdt", 11: "aedt", 12: "nzst", 13: "nzdt",
    }.items()
    for name in names.split()
}  # fmt: skip

_OFFSET = r"(?:utc|gmt) ?[-+] ?\d[\d:.]*"
_PLACE = (
    r"(?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+"
)
_IN_HEADER = re.compile(
    rf"(?i){_OFFSET}|utc|gmt|[-+]\d\d:?\d\d|{_PLACE}|\b[a-z]{{4,}}/[a-z_]{{4,}}\b|local|\blt\b"
    rf"|\b(?:[a-z]{{1,2}}[sd]t|{'|'.join(name for name in ZONES if len(name) > 2)})\b"
    r"|\b(?:eastern|central|mountain|pacific|atlantic|solar)\b|(?-i:\b[A-Z]{2,3}T\b)"
)
_STATEMENT = re.compile(
    r"(?i)\b(?:time[ _]?zone|tz|(?:times?|timestamps?|dates?)(?: \w+){0,2} (?:are|is|in))\b"
    rf"(?: (?:given|reported|in))*[\s:=,;\"(]+({_OFFSET}|{_PLACE}|[-+]\d[\d:]*|local"
    r"|(?-i:[A-Z]{2,4}[TCZK]\b))"
)
_MENTION = re.compile(rf"(?:UTC|GMT) ?[-+]0?[1-9][\d:]*|(?i:local (?:standard )?time)|{_PLACE}")
_ABBREVIATION = re.compile(
    r"\b(?!SST|WEST|EAST|LAST|CAST|TEST|GUST)[A-Z]{1,2}[SD]T\b|\bSGT\b|\bCET\b"
)


def parse_zone(text: str) -> tzinfo:
    """A zone from "UTC", "+02:00", "GMT-7", "PST" or a name such as "Europe/Oslo"."""
    plain = text.strip().lower()
    if plain in ZONES:
        return timezone(timedelta(hours=ZONES[plain]))
    pattern = r"(?:utc|gmt)? ?([-+]) ?(1[0-4]|0?\d)(?::?([0-5]\d)|(\.(?:0|5|75)0?))?"
    if offset := re.fullmatch(pattern, plain, re.ASCII):
        hours = int(offset[2]) + float(offset[4] or 0)
        span = timedelta(hours=hours, minutes=int(offset[3] or 0))
        return timezone(span if offset[1] == "+" else -span)
    if re.fullmatch(r"[A-Za-z]+(/[\w+-]+){1,2}", text.strip()):
        from zoneinfo import ZoneInfo

        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(text.strip())
    raise InputError(
        f"the time zone {shown(text)} is unknown or ambiguous; set time_zone to an offset such "
        'as "-06:00" or a name such as "America/Chicago"'
    )


def zone_in_header(header: str) -> tzinfo | None:
    """The zone in the name or unit of a column of times."""
    text = re.sub("(?i)date/time", "", header)
    found = re.search(_PLACE, text) or _IN_HEADER.search(text.replace("_", " "))
    return parse_zone(found[0]) if found else None


def zone_in_title(title: str) -> tzinfo | None:
    """The zone that the lines above a table give for its rows."""
    if stated := {found[1] for found in _STATEMENT.finditer(title)}:
        if len(zones := set(map(parse_zone, sorted(stated)))) == 1:
            return zones.pop()
        raise InputError(
            f"gives the zones {', '.join(sorted(stated))}; set time_zone to that of its rows"
        )
    # A zone that is only mentioned may be that of the computer which saved the file.
    if found := _MENTION.search(title):
        raise InputError(
            f"mentions {shown(found[0])} above its header; set time_zone to the zone of its rows"
        )
    if found := _ABBREVIATION.search(title):
        remark(
            f"mentions {found[0]} above its header, but its times are taken as UTC; "
            "set time_zone if they are not",
            warn=True,
        )
    return None
