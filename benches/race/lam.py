"""Reads the small `.lam` subset of the workloads and writes it for the GHC baselines."""

import re
from dataclasses import dataclass


@dataclass
class Variable:
    index: int


@dataclass
class Lambda:
    body: "Term"


@dataclass
class Application:
    function: "Term"
    argument: "Term"


Term = Variable | Lambda | Application


def parse(text: str) -> Term:
    """Parses one closed term. Each `let` binding becomes a redex."""
    tokens: list[str] = re.findall(r"\w+|\S", re.sub(r"--.*", "", text))[::-1]

    def term(scope: list[str]) -> Term:
        if tokens[-1] == "let":
            tokens.pop()
            return bindings(scope)
        if tokens[-1] == "\\":
            _, name, _ = tokens.pop(), tokens.pop(), tokens.pop()
            return Lambda(term([name, *scope]))
        result = atom(scope)
        while tokens and tokens[-1] not in (")", ";", "in"):
            result = Application(result, atom(scope))
        return result

    def bindings(scope: list[str]) -> Term:
        name, _ = tokens.pop(), tokens.pop()
        value = term(scope)
        rest = term if tokens.pop() == "in" else bindings
        return Application(Lambda(rest([name, *scope])), value)

    def atom(scope: list[str]) -> Term:
        token = tokens.pop()
        if token != "(":
            return Variable(scope.index(token))
        inner = term(scope)
        tokens.pop()
        return inner

    return term([])


def to_blc(term: Term) -> str:
    match term:
        case Variable(index):
            return "1" * (index + 1) + "0"
        case Lambda(body):
            return "00" + to_blc(body)
        case Application(function, argument):
            return "01" + to_blc(function) + to_blc(argument)


def to_haskell(term: Term, depth: int = 0) -> str:
    match term:
        case Variable(index):
            return f"x{depth - 1 - index}"
        case Lambda(body):
            return f"(Fun (\\x{depth} -> {to_haskell(body, depth + 1)}))"
        case Application(function, argument):
            if isinstance(function, Variable) and function == argument:
                return f"(applyToItself {to_haskell(function, depth)})"
            return f"(apply {to_haskell(function, depth)} {to_haskell(argument, depth)})"
