"""The counts of a campaign, and a line of Python for each finding."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from campaign.judges import JUDGES
from campaign.run import OUTCOMES, Record

ROWS = ("queries", *OUTCOMES, "judged", *(f"  by {judge}" for judge in JUDGES), "  to every digit", "wrong")


def counts(records: Sequence[Record]) -> Counter[str]:
    return Counter(row for record in records for row in _rows(record))


def _rows(record: Record) -> set[str]:
    rows = {"queries", record.outcome, *["wrong"] * bool(record.faults)}
    for opinion in record.opinions:
        if not (opinion.objection and opinion.is_weaker):
            rows |= {
                "judged",
                f"  by {opinion.judge}",
                *["  to every digit"] * (opinion.digits >= record.digits),
            }
    return rows


def table(records: Sequence[Record]) -> Iterator[str]:
    groups = {"all": list(records)}
    for record in records:
        groups.setdefault(record.subject, []).append(record)
    columns = [counts(group) for group in groups.values()]
    lines = {"": list(groups)} | {row: [str(column[row]) for column in columns] for row in ROWS}
    for label, key in (("CPU s asking", "seconds"), ("CPU s judging", "seconds_judging")):
        lines[label] = [f"{sum(getattr(record, key) for record in group):.0f}" for group in groups.values()]
    for label, cells in lines.items():
        yield f"{label:<19}" + "".join(
            cell.rjust(max(len(name), 6) + 2) for cell, name in zip(cells, groups, strict=True)
        )


def findings(records: Sequence[Record], examples: int) -> Iterator[str]:
    """Every wrong answer, and of the other findings the shortest examples of each sort."""
    for record in records:
        for fault in record.faults:
            yield f"WRONG: {record.line}\n    gave {record.said} ({record.outcome}); {fault}"
        for opinion in record.opinions:
            if opinion.objection and opinion.is_weaker:
                objection = f"{opinion.judge}: {opinion.objection}"
                yield f"disputed by an estimate: {record.line}\n    gave {record.said}; {objection}"
    sorts = defaultdict(list)
    for record in records:
        if record.outcome in ("crashed", "refused"):
            sorts[record.outcome, record.subject, re.sub(r"\d[\d.e+/-]*", "#", record.said)[:70]].append(
                record
            )
        elif record.outcome in ("estimate", "timed out"):
            sorts[record.outcome, record.subject, record.quantity].append(record)
    for (outcome, subject, sort), found in sorted(sorts.items()):
        kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(each.kind for each in found).items())
        yield f"{outcome}, {subject}, {sort} ({kinds})"
        for record in sorted(found, key=lambda record: len(record.line))[:examples]:
            yield f"    {record.line}" + (f"\n        {record.said}" if record.said else "")
