"""An option is declared once, as a field. Its keyword, its flag and its job-file key follow."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from inspect import Parameter, signature
from typing import Any, ClassVar, Literal, NamedTuple, ParamSpec, Self, TypeVar, dataclass_transform

from geoschema.errors import OptionError

Changes = Literal["rows", "values", "space"]
"""Which samples count, what they are worth, or what kind of quantity they are."""

P = ParamSpec("P")
Result = TypeVar("Result")


class Step(NamedTuple):
    """What an option does to the samples, for whatever must repeat, compare or describe it."""

    changes: Changes
    noun: str
    sentence: str | Mapping[str, str]
    """In the past tense, with {} for the setting; or one for each setting."""
    examples: Sequence[object] = ()
    """Settings that suit the grades of fixtures/deposit.csv. Every consumer is tested with each."""
    partwise: bool = False
    """Whether it can be done to one part of the rows at a time, as on a cluster."""
    idle: object = None
    """The setting that changes nothing, if there is one."""
    demanded: bool = False
    """Whether samples that need it are refused without it, so that its absence is no difference."""


class Option(NamedTuple):
    """`kind` is what its flag takes: nothing if bool, and text any number of times if list."""

    metavar: str | None
    help: str
    """A {} stands for the `choices`; with no `metavar` they follow the flag. Empty for no flag."""
    kind: type = str
    choices: Sequence[str] = ()
    check: Callable[[Any], Any] | None = None
    """Gives the setting its one plain form, or raises `OptionError`."""
    parse: Callable[[Any], Any] | None = None
    """From the flag's text to the keyword's value, where the keyword takes no such text."""
    flag: str | None = None
    """Where it is not spelt as the keyword is."""
    heading: str | None = None
    """In the help, if not that of its group."""
    step: Step | None = None
    default: object = None


def _as_field(declare: Callable[P, Option]) -> Callable[P, Any]:
    def make(*arguments: P.args, **keywords: P.kwargs) -> Any:
        declared = declare(*arguments, **keywords)
        return field(default=declared.default, metadata={"option": declared})

    return make


option = _as_field(Option)
"""A field of a `Group`, from the arguments of `Option`."""


@dataclass_transform(kw_only_default=True, frozen_default=True)
def grouped(cls: type[Result]) -> type[Result]:
    """Makes a `Group` a frozen dataclass that inherits its methods.

    Generating them for each group would add a tenth to the time that `validate` takes.
    """
    return dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)(cls)


@grouped
class Group:
    """Options that belong together, as one value."""

    heading: ClassVar[str]
    """Of their flags, in the help."""

    def __init__(self, **settings: object) -> None:
        for name in settings.keys() - self.__dataclass_fields__.keys():
            raise TypeError(f"{type(self).__name__} has no option {name!r}")
        vars(self).update(settings)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            getattr(self, one.name) == getattr(other, one.name) for one in fields(self)
        )

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, one.name) for one in fields(self)))

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={setting!r}" for name, setting in self.given.items())
        return f"{type(self).__name__}({settings})"

    @classmethod
    @functools.cache
    def declared(cls) -> dict[str, Option]:
        return {one.name: one.metadata["option"] for one in fields(cls) if one.metadata}

    @classmethod
    def steps(cls) -> dict[str, Step]:
        return {name: one.step for name, one in cls.declared().items() if one.step}

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """From those of the keywords that are this group's, each checked. None is not given."""
        settings: dict[str, Any] = {}
        for name, declared in cls.declared().items():
            if (given := keywords.get(name)) is not None:
                settings[name] = declared.check(given) if declared.check else given
        return cls(**settings)

    @classmethod
    def stored(cls, settings: Mapping[str, object]) -> Self:
        """From a file's record, less whatever this release cannot make sense of."""
        usable = {}
        for name in cls.declared().keys() & settings.keys():
            with suppress(OptionError):
                usable[name] = getattr(cls.of({name: settings[name]}), name)
        return cls(**usable)

    @property
    def given(self) -> dict[str, Any]:
        """The settings that are not the defaults, in the order of the fields."""
        settings = ((one.name, getattr(self, one.name), one.default) for one in fields(self))
        return {
            name: setting
            for name, setting, default in settings
            if setting is not default and not (isinstance(setting, list | dict) and not setting)
        }


def spelt_out(
    keywords: type, *groups: type
) -> Callable[[Callable[P, Result]], Callable[P, Result]]:
    """For a function of `**options: Unpack[keywords]`, which then acts as if it listed each.

    `help` and `inspect.signature` show them, and any other is a TypeError. A default is None, or
    the False, word or size that the field of that name has in `groups`.
    """
    defaults = {one.name: one.default for group in groups for one in fields(group)}

    def decorate(function: Callable[P, Result]) -> Callable[P, Result]:
        *own, _ = (stated := signature(function)).parameters.values()
        for name, hint in keywords.__annotations__.items():
            default = defaults[name] if isinstance(defaults.get(name), bool | str | float) else None
            text = getattr(hint, "__forward_arg__", hint)
            own.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=text))
        known = {parameter.name for parameter in own}

        @functools.wraps(function)
        def checked(*arguments: P.args, **options: P.kwargs) -> Result:
            for name in options.keys() - known:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*arguments, **options)

        vars(checked)["__signature__"] = stated.replace(parameters=own)
        return checked

    return decorate
