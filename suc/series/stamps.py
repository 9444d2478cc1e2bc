"""Read a column of dates and times as UTC instants."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from suc.arrays import Array, Indices, Mask
from suc.errors import InputError, suggest
from suc.files.sheet import Sheet, key
from suc.series.dates import read_dates

Stamps = NDArray[np.datetime64]

_ISO = re.compile(r"(?:(?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?Z?\n)++", re.ASCII)
_STAMP = re.compile(
    r"(?P<date>.+?)(?:(?:T|,? |_|(?<=\d{4}):)(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]m)|(?<=T\d\d)(?P<packed>(?:\d\d){0,2}))"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)? ?(?P<zone>.*))?",
    re.IGNORECASE | re.ASCII,
)
_OFFSET = re.compile(
    r"(?:Z|UTC|GMT)|(?:UTC|GMT)? ?([-+])([01]?\d)(?::?([0-5]\d))?(?: ?[A-Z]+|\[.*\])?", re.I | re.ASCII
)
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?", re.ASCII)


def read_stamps(sheet: Sheet, position: int, cells: NDArray[Any] | None = None, in_order: bool = True) -> Stamps:
    """Return a column's instants, to the second, with NaT where local time names an hour that the clocks skip.

    Args:
        cells: Texts to read in place of the column's own.
        in_order: Whether the order of the rows may tell apart the two hours that share a name when clocks go back.
    """
    codes, distinct = pd.factorize(sheet.cells(position) if cells is None else cells, use_na_sentinel=False)
    texts = [str(cell) for cell in distinct]
    default = "UTC" if key(sheet.header[position]).endswith(("utc", "gmt")) else sheet.dialect.timezone
    local, zones = _iso(texts) or _spelt(sheet, position, texts, codes)
    stamps = local[codes]
    for name in set(zones):
        if (name or default) != "UTC":
            rows = np.flatnonzero((np.array(zones) == name)[codes])
            stamps[rows] = _to_utc(sheet, rows, stamps[rows], name, default, in_order)
    return stamps


def refuse_skipped(sheet: Sheet, stamps: Stamps, values: Array) -> Mask:
    """Return which rows are real. A row in the hour that the clocks skip must be empty."""
    for row in np.flatnonzero(np.isnat(stamps) & ~np.isnan(values).all(axis=1))[:1]:
        mend = sheet.dialect.mend("timezone", "the zone of the stamps (UTC if they never change)", "remove the row")
        raise InputError(f"{sheet.at(row)}: this time does not exist, as the clocks go forward over it; {mend}")
    return ~np.isnat(stamps)


def time_zone(name: str, place: str) -> ZoneInfo:
    """Return the zone of this name, in any letter case."""
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    known = {zone.casefold(): zone for zone in sorted(available_timezones())}
    if name.casefold() in known:
        return ZoneInfo(known[name.casefold()])
    hint = suggest(name, known.values())
    raise InputError(f"{place} {name}, which is not a time zone{hint if '?' in hint else ', such as Europe/Paris'}")


def _iso(texts: list[str]) -> tuple[Stamps, list[str]] | None:
    """Read plain ISO 8601 in one step."""
    joined = "\n".join(texts) + "\n"
    if _ISO.fullmatch(joined) and joined.count("\n") == len(texts):
        with suppress(ValueError):
            local = np.array(joined.replace("Z", "").splitlines(), dtype="datetime64[s]")
            return local, ["UTC" if text[-1] == "Z" else "" for text in texts]
    return None


def _spelt(sheet: Sheet, position: int, texts: list[str], codes: Indices) -> tuple[Stamps, list[str]]:
    """Return each text's clock time and the zone that it names. An offset is applied at once, and leaves UTC."""

    def quote(index: int) -> str:
        found = repr(texts[index].strip()[:60]) if texts[index].strip() else "empty"
        return f"{sheet.at(np.argmax(codes == index))}: {sheet.header[position] or 'the time'} is {found}"

    tidy = [" ".join(unicodedata.normalize("NFKC", text[:100]).split()) or "?" for text in texts]
    matches = {
        index: match
        for index, text in enumerate(tidy)
        if not _SERIAL.fullmatch(text) and (match := _STAMP.fullmatch(text))
    }
    firsts: dict[str, int] = {}
    for index, match in matches.items():
        firsts.setdefault(match["date"], index)
    dates = read_dates(list(firsts), sheet.dialect, lambda text: quote(firsts[text]))
    local, zones = [], []
    for index, text in enumerate(tidy):
        if index not in matches:
            local.append(sheet.grid.epoch + timedelta(minutes=round(float(text.replace(",", ".")) * 1440)))
            zones.append("")
            continue
        match = matches[index]
        try:
            seconds, zone = _clock(match)
        except ValueError as error:
            raise InputError(f"{quote(index)}, {error}") from None
        local.append(datetime.fromordinal(dates[match["date"]].toordinal()) + timedelta(seconds=seconds))
        zones.append(zone)
    return pd.DatetimeIndex(local).as_unit("s").to_numpy(), zones


def _clock(match: re.Match[str]) -> tuple[int, str]:
    """Return the seconds since midnight, less any offset, and the zone that they are in."""
    packed, half, zone = match["packed"] or "", match["half"], match["zone"] or ""
    hour, minute = int(match["hour"] or 0), int(match["minute"] or packed[:2] or 0)
    second = float((match["second"] or packed[2:] or "0").replace(",", "."))
    if (hour, minute) == (24, 0):
        raise ValueError("so the stamps seem to mark the ends of periods; stamp each row with its beginning")
    if hour > (12 if half else 23) or minute > 59 or second >= 61:
        raise ValueError("which is not a time of day")
    seconds = 3600 * (hour % 12 + 12 * (half.lower() == "p") if half else hour) + 60 * minute + round(second)
    if offset := _OFFSET.fullmatch(zone.strip("()")):
        ahead = 3600 * int(offset[2] or 0) + 60 * int(offset[3] or 0)
        return seconds - (-ahead if offset[1] == "-" else ahead), "UTC"
    if not re.fullmatch(r"([(\[]?[A-Za-z][\w/+-]+[)\]]?)?", zone):
        raise ValueError("which is not one date and time; write it like 2030-01-31 17:00")
    return seconds, zone.strip("()[]")


def _to_utc(sheet: Sheet, rows: Indices, local: Stamps, name: str, default: str, in_order: bool) -> Stamps:
    """Convert clock times that name a zone (Europe/Paris), an abbreviation within the default zone (CEST), or none."""
    if "/" in name:
        zone = time_zone(name, f"{sheet.at(rows[0])}: the time names")
    else:
        zone = time_zone(default, f"{sheet.grid.place}: series.timezone is")
    clock = pd.DatetimeIndex(local)
    one, other = (
        clock.tz_localize(zone, ambiguous=np.full(len(clock), summer), nonexistent="NaT").tz_convert(None).to_numpy()
        for summer in (True, False)
    )
    early, late = np.minimum(one, other), np.maximum(one, other)
    if name and "/" not in name:
        fits = [
            np.array([_abbreviation(stamp, zone) in (name.upper(), None) for stamp in each]) for each in (early, late)
        ]
        for row in rows[~(fits[0] | fits[1])][:1]:
            mend = sheet.dialect.mend("timezone", "the zone that does, such as Europe/Paris", "write offsets instead")
            raise InputError(f"{sheet.at(row)}: the time is in {name}, which {default} does not use then; {mend}")
        return np.where(fits[0], early, late)
    twice = early < late
    stamps = early.copy()
    for day in np.unique(local[twice].astype("datetime64[D]")):
        near = np.abs(local - day) < np.timedelta64(2, "D")
        second = _second_pass(local[near], twice[near]) if in_order else None
        if second is None:
            raise InputError(
                f"{sheet.at(rows[near & twice][0])}: this time comes twice in {zone.key}, as the clocks go back, and "
                "the order of the rows does not tell which is meant; write the stamps in UTC or with offsets"
            )
        chosen = np.flatnonzero(near & twice)[second]
        stamps[chosen] = late[chosen]
    return stamps


def _abbreviation(stamp: np.datetime64, zone: ZoneInfo) -> str | None:
    return None if np.isnat(stamp) else pd.Timestamp(stamp, tz=UTC).astimezone(zone).tzname()


def _second_pass(local: Stamps, twice: Mask) -> Mask | None:
    """Tell, from rows in rising or falling order, which stamps of a repeated hour come after the change."""
    for way in (1, -1):
        clock, repeated = local[::way], twice[::way]
        own = clock[repeated]
        if (np.diff(np.where(repeated, own.min(), clock)) < np.timedelta64(0)).any():
            continue
        second = pd.Index(own).duplicated()
        if (back := np.flatnonzero(np.diff(own) < np.timedelta64(0))).size:
            second = np.arange(len(own)) > back[0]
        elif repeated[0] and not second.any():  # The file begins within the hour, and runs on from it.
            second = ~second
        return second[::way]
    return None
