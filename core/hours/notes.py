"""Giving each label and remark in a text to the hours that it is about."""

import re
from itertools import groupby

from core.hours.remarks import KNOWN_LABEL, bears_on_hours, is_common_remark, is_plain_label, needs_appointment
from core.hours.scanning import Piece, Text
from core.reading.errors import Unreadable

_SENTENCE_END = re.compile(r"[.!] |[;\n*]")


class Notes:
    """Sets the label, remarks and breaks of a text's pieces. `hours` are the pieces that are left."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._label = ""
        self._by_appointment: list[Piece] = []
        self.hours: list[Piece] = []
        # Those that hold for all of the hours.
        self.remarks: list[str] = []
        self.breaks: list[Piece] = []
        words: list[Piece] = []
        for piece in text.pieces:
            if piece.kind == "words":
                words.append(piece)
                continue
            self._place(words, piece)
            words = []
            if piece.kind == "break":
                self._place_break(piece)
            else:
                self.hours.append(piece)
        if words and not self.hours:
            raise Unreadable("gives no days or times")
        self._place(words, None)

    def _place(self, words: list[Piece], following: Piece | None) -> None:
        text, last = self._text, self.hours[-1] if self.hours else None
        if following:
            following.label = self._label
            if following.kind != "break" and (count := self._label_length(words, last, following)):
                label = Piece("words", words[-count].start, words[-1].end)
                words = words[:-count]
                self._place_label(self._checked_label(label), last, following)
            elif (
                last
                and last in self._by_appointment
                and following.kind == "times"
                and text.on_one_line(last, following)
            ):
                following.remarks += last.remarks[:1]
                self._by_appointment.append(following)
        for is_inline, group in groupby(words, key=lambda piece: self._is_inline(last, words[0], piece)):
            clauses = list(group)
            remark = Piece("words", clauses[0].start, clauses[-1].end)
            self._place_remark(remark, last, following, is_inline)

    def _place_label(self, label: str, last: Piece | None, following: Piece) -> None:
        is_mid_line = last and self._text.on_one_line(last, following)
        if is_mid_line and following.kind == "times" and needs_appointment(label):
            # As in "Tue 9-12, by appointment: 2-5". It says how to come, and names no other activity.
            following.remarks.append(label)
            self._by_appointment.append(following)
            return
        following.label = label
        # The label of "Tue dinner 5-6pm" is for that day alone.
        if not (last and is_mid_line and self._awaits_times(last)):
            self._label = label

    def _place_remark(self, remark: Piece, last: Piece | None, following: Piece | None, is_inline: bool) -> None:
        text = self._text
        stands_apart = text.is_bracketed(remark) or not (is_inline or following)
        # Unfamiliar words beside the hours may be a misspelt day, and before them a heading.
        is_heading = following and not re.search(r"[,.;!)\"]" if last is None or not is_inline else r"[,.;!)\"\n]",
                                                 text.between(remark, following))  # fmt: skip
        follows_all_day = is_inline and last and last.kind == "times" and not last.clock
        if not stands_apart and (is_heading or follows_all_day or not is_common_remark(text.of(remark))):
            raise self._refusal(remark)
        if bears_on_hours(text.of(remark)) or not re.search(r"[a-z]{2}", text.of(remark)):
            raise self._refusal(remark)
        # "9-12 & by appointment" needs no appointment from 9 to 12.
        if last and (join := re.search(r"[&/+] ?\Z", text.between(last, remark))):
            remark.start -= len(join[0])
        if last and (is_inline or (following and text.on_one_line(last, remark))):
            last.remarks.append(self._as_written(remark))
        elif last and following and not text.is_bracketed(remark):
            raise self._refusal(remark)
        else:
            self.remarks.append(self._as_written(remark))

    def _place_break(self, pause: Piece) -> None:
        last = self.hours[-1] if self.hours else None
        for_every_day = re.search("day|daily", self._text.of(pause))
        (last.breaks if last and self._is_inline(last, pause, pause) and not for_every_day else self.breaks).append(
            pause
        )

    def _is_inline(self, last: Piece | None, first: Piece, piece: Piece) -> bool:
        """Whether the piece is in the same sentence as the hours before it."""
        if not last:
            return False
        gap = re.sub(r"\([^()]*\)?|\b(?:appt|ext)\.", " ", self._text.between(last, piece))
        gap = f".{gap}" if self._text.of(last).endswith(".") else gap
        # The full stop of "5 p.m. (ring the bell)" or "Fri. by appointment" ends no sentence.
        if gap.startswith(". ") and not self._text.written[first.start].isupper():
            gap = gap[1:]
        return not _SENTENCE_END.search(gap)

    def _label_length(self, words: list[Piece], last: Piece | None, following: Piece) -> int:
        """How many of the clauses before some hours are their label."""
        if not words:
            return 0
        text, final = self._text, words[-1]
        after = text.between(final, following)
        starts_line = not (last and text.on_one_line(last, final))
        if ":" in after.partition("\n")[0]:
            if starts_line:
                return sum(text.on_one_line(each, final) and "." not in text.between(each, final) for each in words)
            return 0 if ")" in after else 1
        if not KNOWN_LABEL.fullmatch(text.of(final)) or text.is_bracketed(final):
            return 0
        if not last or (self._awaits_times(last) and text.on_one_line(last, following)):
            return 1
        if not text.on_one_line(final, following):
            return int(starts_line and bool(self._label))
        is_set_apart = starts_line or re.search(r"[,.|/&]|and", text.between(last, final))
        return int(bool(is_set_apart) and not re.search("[,.]", after))

    def _awaits_times(self, last: Piece) -> bool:
        first = next(piece for piece in self.hours if piece is last or self._text.on_one_line(piece, last))
        return last.kind == first.kind == "days"

    def _checked_label(self, label: Piece) -> str:
        words = self._text.of(label)
        if is_plain_label(words):
            return ""
        if not KNOWN_LABEL.fullmatch(words) and bears_on_hours(words):
            raise self._refusal(label)
        return self._as_written(label)

    def _as_written(self, piece: Piece) -> str:
        words = self._text.written[piece.start : piece.end]
        if ")" in words.partition("(")[0]:
            words = f"({words}"
        return " ".join(words.split()) + ")" * (words.count("(") > words.count(")"))

    def _refusal(self, piece: Piece) -> Unreadable:
        return Unreadable(f"has “{self._as_written(piece)[:40]}”, which may change the days or times")
