WEEK = "MO,TU,WE,TH,FR"
ALL = f"{WEEK},SA,SU"


def brief(periods):
    return [f"{p.byday or p.bymonthday} {p.opens_at:%H:%M}-{p.closes_at:%H:%M} {p.notes}".strip() for p in periods]
