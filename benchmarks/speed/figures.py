"""Prints each figure as it comes."""

from benchmarks.speed.work import Facts

MOST_MEGABYTES = 500


def heading(text: str) -> None:
    print(f"\n{text}", flush=True)


def note(label: str, text: str) -> None:
    print(f"  {label:<58}{text}", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.1f} s"


def judge(label: str, text: str, is_met: bool) -> None:
    note(label, f"{text}: {'met' if is_met else 'MISSED'}")


def at_most(label: str, seconds: float, baseline: float, times: float) -> None:
    ratio = seconds / baseline
    judge(
        label, f"{duration(seconds)} against {duration(baseline)}, {ratio:.2f} times, at most {times}", ratio <= times
    )


def compare(label: str, seconds: float, baseline: float) -> None:
    """For a baseline that sets no target."""
    note(label, f"{duration(seconds)} against {duration(baseline)}, {seconds / baseline:.2f} times")


def cost(label: str, facts: Facts) -> None:
    amount = f"{facts['rows']:,} rows" if "rows" in facts else f"{facts['bytes'] / 1e6:.1f} MB"
    uses = ", ".join(
        f"{name} {facts[f'{key}_cpu']:.1f} s and {facts[f'{key}_mb']:.0f} MB"
        for key, name in (("python", "Python"), ("database", "PostgreSQL"))
    )
    text = f"{amount} in {duration(facts['seconds'])} ({uses})"
    if peak := max(facts["python_mb"], facts["database_mb"]):
        judge(label, f"{text}, under {MOST_MEGABYTES} MB", peak < MOST_MEGABYTES)
    else:
        note(label, f"{amount} in {duration(facts['seconds'])}")
