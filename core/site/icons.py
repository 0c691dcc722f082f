"""Line icons on a 24 by 24 grid."""

from django.utils.safestring import SafeString

from core.per_request import once_per_request
from core.site.fragments import render_fragment


def _ring(x: float, y: float, radius: float) -> str:
    return f"M{x - radius} {y}a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0"


PATHS = {
    "alert": "M12 3.5 2.5 20h19zM12 10v4.5M12 17.2v.1",
    "bag": "M4 8h16v11H4zM9 8V5h6v3M4 13h16",
    "book": "M12 7C10 5 6 5 3 5.5v13c3-.5 7-.5 9 1.5 2-2 6-2 9-1.5v-13C18 5 14 5 12 7v13",
    "bookmark": "M6.5 4h11v16L12 16l-5.5 4z",
    "bowl": "M3 12h18c0 4-2.5 6-5 7v1H8v-1c-2.5-1-5-3-5-7M9 8c-1.5-2 1.5-2 0-4M15 8c-1.5-2 1.5-2 0-4",
    "building": "M5 20V4h10v16M15 10h4v10M3 20h18M9 8h2M9 12h2M9 16h2",
    "bus": "M5 4h14v13H5zM5 11h14M7.5 17v3M16.5 17v3M8.5 14h.1M15.5 14h.1",
    "calendar": "M4 6h16v14H4zM4 10.5h16M8.5 3.5v4M15.5 3.5v4",
    "check": "m5 12.5 4.5 4.5L19 7.5",
    "clock": _ring(12, 12, 8.5) + "M12 7.5V12l3 2",
    "coin": _ring(12, 12, 8.5) + "M14.5 9.5c-5-2.5-7 1.5-2.5 2.5s2.5 5-2.5 2.5M12 6.5v11",
    "cross": "M9 4h6v5h5v6h-5v5H9v-5H4V9h5z",
    "data": "M4 5h16v14H4zM4 10h16M4 14.5h16M10 5v14",
    "download": "M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 19.5h14",
    "exit": "M10 4H5v16h5M10 12h10m-4-4 4 4-4 4",
    "globe": _ring(12, 12, 8.5) + "M3.5 12h17M12 3.5c-5 5-5 12 0 17 5-5 5-12 0-17",
    "hand": "M3 14h3v6H3zM6 19c6 2 9 1 15-4-2-2-4 0-7 1h-3M6 15c3-2 8-2 8 1M14 10C7 6 12 1 14 5c2-4 7 1 0 5",
    "heart": "M12 20C-3 10 7 0 12 8c5-8 15 2 0 12",
    "home": "m3 11.5 9-7.5 9 7.5M5.5 10v10h13V10M10 20v-5.5h4V20",
    "info": _ring(12, 12, 8.5) + "M12 11v5M12 8v.1",
    "lock": "M5.5 11h13v9h-13zM8.5 11V8c0-5 7-5 7 0v3",
    "mail": "M3.5 6h17v12h-17zm0 .5 8.5 7 8.5-7",
    "map": "m3 6 6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
    "message": "M4 5h16v11H10l-4 4v-4H4z",
    "next": "m9.5 6 6 6-6 6",
    "people": _ring(9, 8, 3) + "M3 19.5c0-7 12-7 12 0M15.5 5.2c3.5.5 3.5 5 0 5.6M17.5 14.5c2 .7 3.5 2.5 3.5 5",
    "phone": "M5 4h3.5L10 8.5 8 10.3c1.2 2.6 3.1 4.5 5.7 5.7l1.8-2 4.5 1.5V19c-8 3.5-18.5-7-15-15",
    "pin": "M12 21c-4-4.5-6.5-7.5-6.5-11a6.5 6.5 0 0 1 13 0c0 3.5-2.5 6.5-6.5 11" + _ring(12, 10, 2),
    "previous": "m14.5 6-6 6 6 6",
    "print": "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
    "route": "M20 4 4 11l7 2 2 7z",
    "scales": "M12 4v16M8 20h8M5 7h14M5 7l-2.5 7c1 2 4 2 5 0zM19 7l-2.5 7c1 2 4 2 5 0z",
    "search": _ring(10.5, 10.5, 6.5) + "M15.5 15.5l5 5",
    "shield": "M12 3.5 5 6v6c0 4 3 7 7 8.5 4-1.5 7-4.5 7-8.5V6z",
    "shirt": "M9 4 3 7.5l2 4 2-1V20h10v-9.5l2 1 2-4L15 4c-1 3-5 3-6 0",
    "signpost": "M11 2.5V5m0 6v2m0 6v2.5M5 5h12.5l3 3-3 3H5zM17 13H6.5l-3 3 3 3H17z",
}
# These point along the line of text, so a right-to-left page mirrors them.
_DIRECTIONAL = ("exit", "next", "previous")


@once_per_request
def icon(name: str) -> SafeString:
    """Decoration only: the words beside it must say the same."""
    return render_fragment("site/icon.html", name=name, path=PATHS[name], is_directional=name in _DIRECTIONAL)
