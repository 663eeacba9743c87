"""Tokens to statements, by the LALR parser that lark builds from grammar/rule.lark."""

import os
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import lark

from ruledsl.errors import InputError
from ruledsl.syntax import ast
from ruledsl.syntax.layout import lay_out
from ruledsl.syntax.scanner import Token, scan, scanner
from ruledsl.syntax.shipped import data_folder
from ruledsl.syntax.spelling import Spelling
from ruledsl.syntax.statements import StatementBuilder


class _Scanned(lark.lexer.Lexer):
    """Stands in for lark's lexer, since tokens are fed to the parser one by one."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Any]:
        return iter(())


def grammar_text() -> str:
    with open(os.path.join(data_folder("grammar"), "rule.lark"), encoding="utf-8") as file:
        return file.read()


@cache
def _machinery() -> tuple[lark.Lark, re.Pattern[str]]:
    # Where interegular is installed, lark checks its own grammar language for collisions at every start,
    # which takes longer than all else that a small job does.
    installed, lark.lexer.has_interegular = lark.lexer.has_interegular, False
    try:
        parser = lark.Lark(grammar_text(), parser="lalr", lexer=_Scanned, transformer=StatementBuilder())
    finally:
        lark.lexer.has_interegular = installed
    terminals = sorted(parser.terminals, key=lambda terminal: -terminal.priority)
    return parser, scanner({terminal.name: terminal.pattern.to_regexp() for terminal in terminals})


def parse_statements(spelling: Spelling) -> Iterator[ast.Statement]:
    parser, pattern = _machinery()
    for tokens in lay_out(scan(spelling, pattern)):
        try:
            yield _parse(parser, tokens)
        except InputError as error:
            from ruledsl.syntax.mistakes import as_remark

            raise as_remark(error, tokens) from None


def _parse(parser: lark.Lark, tokens: list[Token]) -> ast.Statement:
    state: Any = parser.parse_interactive("").parser_state
    for place, token in enumerate(tokens):
        try:
            state.feed_token(token)
        except lark.UnexpectedToken:
            from ruledsl.syntax.mistakes import unexpected

            raise unexpected(tokens, place) from None
    statement: ast.Statement = state.feed_token(token._replace(type="$END"), is_end=True)
    return statement
