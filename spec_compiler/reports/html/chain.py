"""Laying out the diagram of a chain: a box for each centre, and an arrow for each instruction."""

from typing import NamedTuple

from spec_compiler.results.result import Result

_WIDTH, _HEAD, _LINE, _PADDING, _GAP, _LANE = 340, 40, 22, 12, 18, 18


class Arrow(NamedTuple):
    """It leaves its sender's heading, runs down the sender's lane, and ends at its own line."""

    instruction: str
    sender: str
    colour: int
    lane: int
    start: int
    end: int


class Box(NamedTuple):
    centre: str
    top: int
    height: int
    arrows: list[Arrow]


class Diagram(NamedTuple):
    boxes: list[Box]
    left: int
    width: int
    height: int


def diagram(result: Result) -> Diagram:
    """The centres stand in solving order, so every arrow points down."""
    order, top = list(result.centres), 1
    boxes: dict[str, Box] = {}
    for name, centre in result.centres.items():
        arrows: list[Arrow] = []
        for instruction, senders in centre.senders.items():
            for sender in senders:
                place, start = order.index(sender), boxes[sender].top + _HEAD // 2
                end = top + _HEAD + _LINE * len(arrows) + _LINE // 2
                arrows.append(Arrow(instruction, sender, place, 2 + _LANE * place, start, end))
        height = _HEAD + (_LINE * len(arrows) + _PADDING if arrows else 0)
        boxes[name] = Box(name, top, height, arrows)
        top += height + _GAP
    left = _LANE * len(order)
    return Diagram(list(boxes.values()), left, left + _WIDTH, top - _GAP + 1)
