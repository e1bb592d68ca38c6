"""The token game as a dialogue in lines of text."""

from __future__ import annotations

import re
from collections.abc import Iterator

from petrisched.model.errors import InputError, ScheduleError, did_you_mean
from petrisched.model.net import normal_name
from petrisched.render.game import Game
from petrisched.render.labels import columns, padded, shown
from petrisched.render.markings import tokens_text
from petrisched.render.text import text_chart

HELP = """\
Type a transition's name or its number in the list, or several with spaces between.
  wait N (w)   let N units of time pass; 1 if N is left out
  undo (u)     take back the last move
  hint (h)     the next move of the best schedule from here
  gantt (g)    chart the firings so far
  restart (r)  go back to the start
  quit (q)     leave
If a transition has the name of a command, put a colon before the command, as in :undo."""

_COMMANDS = ("wait", "undo", "hint", "gantt", "restart", "quit")
_SPELLINGS = {word: name for name in _COMMANDS for word in (name, name[0])}
_SPELLINGS |= {"help": "help", "?": "help", "exit": "quit"}


class Console:
    """Turns what the player types into moves of a game, and the game into text."""

    def __init__(self, game: Game, width: int = 80, ascii_only: bool = False) -> None:
        self.game = game
        self.over = False
        self._width = width
        self._ascii_only = ascii_only
        self._names = {shown(name): name for name in game.net.transition_index}
        # Where transitions are named by numbers, a second numbering would only mislead.
        self._numbered = not any(name.isdecimal() for name in self._names)

    def moves_in(self, line: str) -> list[str]:
        """A line is one name if it can be, and else moves with spaces between, up to a `#`."""
        for whole in (line, line.strip(), line.strip().removeprefix("fire "), line.strip().strip('"')):
            if whole and normal_name(whole) in self._names:
                return [whole]
        wait = "|".join([":wait", ":w", *({"wait", "w"} - self._names.keys())])
        words = re.findall(rf"(?i:{wait})\s+[-\d]\S*|\S+", line.partition("#")[0])
        return words[1:] if len(words) > 1 and words[0] == "fire" and "fire" not in self._names else words

    def answer(self, move: str) -> str:
        """Carry out a move and say what came of it. Raise `InputError` if it cannot be made."""
        name = self._names.get(normal_name(move))
        if name is not None:
            return self._fire(name)
        if self._numbered and move.isdecimal():
            choices = {str(n): name for n, name in enumerate(self.game.state.enabled(), 1)}
            if move not in choices:
                raise InputError(f"the list has no number {move}")
            return self._fire(choices[move])
        word, *time = move.split()
        match _SPELLINGS.get(word.removeprefix(":").lower()):
            case "wait":
                return self._wait(time[0] if time else "1")
            case "undo" if self.game.moves:
                firing = self.game.undo()
                return f"Took back {shown(firing.transition) if firing else 'the wait'}.\n\n{self.position()}"
            case "undo":
                return "There is nothing to undo."
            case "restart":
                while self.game.moves:
                    self.game.undo()
                return self.position()
            case "hint":
                return self.game.hint().text
            case "gantt":
                return self._chart() or "There is too little or too much to chart."
            case "help":
                return HELP
            case "quit":
                self.over = True
                return ""
        raise InputError(f"unknown move '{shown(move)}'{did_you_mean(move, [*self._names, *_COMMANDS])}")

    def position(self) -> str:
        """The time, the tokens, and the moves that are open; or how the game has ended."""
        return "\n".join(self._position())

    def _position(self) -> Iterator[str]:
        game, state = self.game, self.game.state
        yield f"Time {game.clock}"
        places = [place for place in game.net.places if place.resource or state.tokens(place.name)]
        places.sort(key=lambda place: place.resource)
        width = max((columns(shown(place.name)) for place in places), default=0)
        for place in places:
            note = f"  (resource of {place.tokens})" if place.resource else ""
            if stays := state.stays(place.name):
                note = f"  (take by {game.clock + stays[0][0]})"
            yield f"  {padded(shown(place.name), width)}  {tokens_text(state.groups(place.name))}{note}"
        if state.pending:
            yield f"  (a firing with no output runs for {state.pending} more)"
        if enabled := state.enabled():
            yield "Enabled"
            width = max(columns(shown(name)) for name in enabled)
            for number, (name, jump) in enumerate(enabled.items(), 1):
                label = f"{number:>{len(str(len(enabled)))}}) " * self._numbered + padded(shown(name), width)
                start = game.clock + jump
                yield f"  {label}  jump +{jump}, runs {start} to {start + game.net.transition(name).duration}"
        if game.net.limits and (barred := list(self._barred())):
            yield "Held back by a limit"
            yield from (f"  {reason}" for reason in barred)
        if game.at_goal:
            if chart := self._chart():
                yield f"\n{chart}"
            yield f"\nGoal reached. {game.score()}"
        elif not enabled:
            yield "Deadlock: nothing can fire" + (", and the goal is not reached." if game.net.goal else ".")

    def _barred(self) -> Iterator[str]:
        """Why each transition cannot fire, of those that have their tokens."""
        state = self.game.state
        enabled = state.enabled()
        for name, _, inputs, _ in self.game.net.transitions:
            if name not in enabled and all(state.tokens(place) >= weight for place, weight in inputs):
                try:
                    state.fire(name)
                except ScheduleError as refusal:
                    yield shown(str(refusal))

    def _wait(self, time: str) -> str:
        if not re.fullmatch(r"[0-9]{1,10}", time) or not int(time):
            raise InputError(f"a wait is a whole number, 1 or more, not '{shown(time)}'")
        try:
            self.game.wait(int(time))
        except ScheduleError as refusal:
            raise InputError(shown(str(refusal))) from None
        return f"Waited until {self.game.clock}.\n\n{self.position()}"

    def _fire(self, name: str) -> str:
        try:
            self.game.fire(name)
        except ScheduleError as refusal:
            raise InputError(shown(str(refusal))) from None
        return f"Fired {shown(name)} at {self.game.clock}.\n\n{self.position()}"

    def _chart(self) -> str | None:
        return text_chart(self.game.net, self.game.firings, self._width, self._ascii_only)
