"""Shades of the site's colour that are readable whatever staff choose."""

import re

Colour = tuple[int, ...]

DEFAULT = "#0b5d56"
BLACK, WHITE = (0, 0, 0), (255, 255, 255)
# Against white. WCAG AA asks for 4.5; the margin keeps that on the page's tinted backgrounds too.
LEAST_CONTRAST = 6.0


def palette(chosen: str) -> dict[str, str]:
    """The stylesheet's colour variables. `brand` is the chosen colour, darkened as far as it must be."""
    brand = parse_colour(chosen if re.fullmatch(r"#[0-9a-fA-F]{6}", chosen) else DEFAULT)
    while contrast(brand, WHITE) < LEAST_CONTRAST:
        brand = _mix(brand, BLACK, 0.04)
    shades = {"brand": brand, "brand-dark": _mix(brand, BLACK, 0.3), "brand-tint": _mix(brand, WHITE, 0.91)}
    return {name: "#" + bytes(shade).hex() for name, shade in shades.items()}


def parse_colour(text: str) -> Colour:
    return tuple(bytes.fromhex(text.removeprefix("#")))


def contrast(one: Colour, other: Colour) -> float:
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: Colour) -> float:
    red, green, blue = (part / 3294.6 if part <= 10 else ((part / 255 + 0.055) / 1.055) ** 2.4 for part in colour)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _mix(colour: Colour, other: Colour, share: float) -> Colour:
    return tuple(int(ours + (theirs - ours) * share) for ours, theirs in zip(colour, other, strict=True))
