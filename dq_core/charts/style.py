"""One colour and dash per measure, model and strategy, legible on light and dark backgrounds.

The hues are Okabe and Ito's, which stay apart for colour-blind readers. DR takes its measure's
colour with a dashed line.
"""

from typing import NamedTuple

BLUE, ORANGE, GREEN, PINK = "#1F83C9", "#E69F00", "#009E73", "#CC79A7"
RED, SKY, VIOLET, GREY = "#D55E00", "#56B4E9", "#8E6FD0", "#8A8F98"

# For things that have no colour of their own, such as stocks and portfolios.
SEQUENCE = (BLUE, RED, SKY, VIOLET, GREEN, ORANGE, PINK, "#B5A300", "#8C6D46", GREY)
# What tells the lines of one chart apart without colour, and likewise its bars and areas.
SYMBOLS = {"circle": "●", "square": "■", "diamond": "◆", "triangle-up": "▲", "x": "✖", "star": "★"}
SYMBOLS |= {"triangle-down": "▼", "cross": "✚"}
HATCHES = ("", "/", ".", "x", "\\", "-", "+", "|")


class Pen(NamedTuple):
    colour: str
    dash: str = "solid"


_PENS = {
    "dq_expectile": Pen(BLUE),
    "dq_var": Pen(ORANGE),
    "dq_es": Pen(GREEN),
    "dr_expectile": Pen(BLUE, "dash"),
    "dr_var": Pen(ORANGE, "dash"),
    "dr_es": Pen(GREEN, "dash"),
    "dr_sd": Pen(VIOLET, "dash"),
    "loss_gain": Pen(PINK),
    "omega": Pen(PINK),
    "markowitz": Pen("#B5A300"),
    "equal_weight": Pen(GREY),
    "buy_and_hold": Pen("#8C6D46", "dot"),
    "dq_smoothed": Pen(RED),
    "dq_same_risk": Pen("#00A6A6"),
    "risk_parity": Pen(SKY),
    "min_variance": Pen("#B5A300", "dash"),
    "holdings": Pen(VIOLET),
    "benchmark": Pen("#8C6D46", "dash"),
    "filtered": Pen(VIOLET),
    "normal": Pen(GREY),
    "t": Pen(RED),
    "independent": Pen(SKY),
    "common": Pen(RED, "dash"),  # its DR lies on the normal model's
}


def pen(name: str) -> Pen:
    """The pen of an index, strategy or model. A new one gets a fixed colour from its name."""
    return _PENS.get(name) or Pen(SEQUENCE[sum(name.encode()) % len(SEQUENCE)], "longdash")


def nth_pen(number: int) -> Pen:
    return Pen(SEQUENCE[number % len(SEQUENCE)], "solid" if number < len(SEQUENCE) else "dash")


def faint(colour: str, opacity: float = 0.18) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
