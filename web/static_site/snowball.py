"""Gives a browser the Snowball stemmers that PyStemmer runs.

The Snowball project publishes its stemmers as generated Python, in `snowballstemmer`, but not as
JavaScript. That Python uses a dozen constructs, so it is translated here, tree by tree.
js/snowball.js has the operations that it calls.
"""

import ast
import json
from collections.abc import Iterable
from importlib import metadata, resources

from crawler import LinkvaneError

_PACKAGE = "snowballstemmer"
_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.USub: "-", ast.Not: "!",
    ast.And: "&&", ast.Or: "||", ast.Eq: "===", ast.NotEq: "!==",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
}  # fmt: skip


def stemmers_module(names: Iterable[str]) -> str:
    """An ES module whose `stemmers` has a function for each algorithm, such as `english`."""
    entries = "".join(f"{name}:{_stemmer(name)},\n" for name in names)
    return (
        "// Translated from the Snowball stemmers. Their licence is in snowball.license.\n"
        'import { Snowball } from "./snowball.js";\n'
        f"export const stemmers = {{\n{entries}}};\n"
    )


def licence() -> str:
    files = metadata.files(_PACKAGE) or ()
    return "".join(file.read_text("utf-8") for file in files if file.name == "COPYING")


def _stemmer(name: str) -> str:
    source = resources.files(_PACKAGE).joinpath(f"{name}_stemmer.py").read_text("utf-8")
    stemmer = next(node for node in ast.parse(source).body if isinstance(node, ast.ClassDef))
    routines = [_routine(node) for node in stemmer.body if isinstance(node, ast.FunctionDef)]
    tables = [
        f"$.{_expression(node.targets[0])}={_expression(node.value)};"
        for node in stemmer.body
        if isinstance(node, ast.Assign)
    ]
    # `$` is the stemmer, whether the source says `self` or names its class.
    return f"(($)=>{{{''.join(routines + tables)}return(word)=>$.stem(word)}})(new Snowball())"


def _routine(function: ast.FunctionDef) -> str:
    names = (node for node in ast.walk(function) if isinstance(node, ast.Name))
    variables = sorted({name.id for name in names if isinstance(name.ctx, ast.Store)})
    declared = f"let {','.join(variables)};" if variables else ""
    return f"$.{function.name}=()=>{{{declared}{_block(function.body)}}};"


def _block(statements: list[ast.stmt]) -> str:
    return "".join(map(_statement, statements))


def _statement(node: ast.stmt) -> str:
    match node:
        # The source jumps forward by raising `lab0()`, where JavaScript leaves a labelled block.
        case ast.Try(body, [ast.ExceptHandler(ast.Name(label), None, [ast.Pass()])], [], []):
            return f"{label}:{{{_block(body)}}}"
        case ast.Raise(ast.Call(ast.Name(label))):
            return f"break {label};"
        case ast.If(test, body, otherwise):
            rest = f"else{{{_block(otherwise)}}}" if otherwise else ""
            return f"if({_expression(test)}){{{_block(body)}}}{rest}"
        case ast.While(test, body, []):
            return f"while({_expression(test)}){{{_block(body)}}}"
        case ast.For(ast.Name(name), items, body, []):
            return f"for({name} of {_expression(items)}){{{_block(body)}}}"
        case ast.Assign(targets, value):
            return "=".join(map(_expression, [*targets, value])) + ";"
        case ast.AugAssign(target, operator, value):
            return f"{_expression(target)}{_OPERATORS[type(operator)]}={_expression(value)};"
        case ast.Return(ast.expr() as value):
            return f"return {_expression(value)};"
        case ast.Expr(value):
            return f"{_expression(value)};"
        case ast.Break() | ast.Continue():
            return f"{ast.unparse(node)};"
        case ast.Pass():
            return ""
    raise _unknown(node)


def _expression(node: ast.expr) -> str:  # noqa: C901 (one case for each construct)
    match node:
        case ast.Constant(value):
            return json.dumps(value, ensure_ascii=False)
        case ast.Name(name):
            return "$" if name == "self" or name.endswith("Stemmer") else name
        case ast.Attribute(owner, name):
            return f"{_expression(owner)}.{name}"
        case ast.Subscript(owner, place):
            return f"{_expression(owner)}[{_expression(place)}]"
        case ast.List(items) | ast.Tuple(items) | ast.Set(items):
            return f"[{','.join(map(_expression, items))}]"
        case ast.Call(ast.Name("Among"), [text, _, result, *conditions]):
            routines = (f"$.{_expression(name)}" for name in conditions)
            return f"[{','.join([_expression(text), _expression(result), *routines])}]"
        case ast.Call(ast.Name("len"), [text]):
            return f"{_expression(text)}.length"
        case ast.Call(ast.Attribute() as method, arguments):
            return f"{_expression(method)}({','.join(map(_expression, arguments))})"
        case ast.UnaryOp(sign, operand):
            return f"{_OPERATORS[type(sign)]}{_expression(operand)}"
        case ast.BoolOp(joiner, operands):
            return f"({_OPERATORS[type(joiner)].join(map(_expression, operands))})"
        case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
            if type(operator) in _OPERATORS:
                return f"({_expression(left)}{_OPERATORS[type(operator)]} {_expression(right)})"
    raise _unknown(node)


def _unknown(node: ast.AST) -> LinkvaneError:
    return LinkvaneError(
        f"{_PACKAGE} {metadata.version(_PACKAGE)} has code that linkvane cannot give to a browser "
        f"({ast.unparse(node)[:60]}). Install the release that linkvane requires."
    )
