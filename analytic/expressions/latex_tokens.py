"""The tokens of LaTeX. Its layout, such as fractions, bars and cases, becomes brackets and calls."""

import re
from collections.abc import Callable

from ..algebra.functions import BY_SPELLING
from ..errors import excerpt
from . import latex_words as words
from .code_tokens import SIGN, SUPERSCRIPT, sign_token
from .grammar import function_named
from .latex_cursor import FONT, After, Cursor
from .notations import GREEK, REWRITTEN
from .tokens import LETTER, MAX_NESTING, NUMBER, PUNCTUATION, Source, Token, number_token, without_punctuation

_SIGNS = {"cdot": "*", "times": "*", "div": "/", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "approx": "="}
_SIGNS |= {"lt": "<", "gt": ">", "simeq": "=", "wedge": "&", "land": "&", "vee": "|", "lor": "|", "over": "over"}
_WORD = rf"ln(?=[0-9])|J∞|[π√]|τ[0-9₀-₉]*|[{LETTER}][{LETTER}0-9]*(?:₋?[₀-₉]+)?"
_LINE_BREAK = r"\\\\(?:\[\w+\])?"
_CELL_END = rf"&|{_LINE_BREAK}|\\end\{{(?:d?cases|array|matrix)\}}"
_CASES = r"\\begin\{d?cases\}|\\left\s*\\\{\s*\\begin\{array\}\{\w*\}"
_MATRIX = r"(?:\{\}_\{\d\}(F)_\{\d\}|G_\{[\d, ]+\}\^\{[\d, ]+\})\\left\(\\begin\{matrix\}"
_ALIGNMENT = rf"{_LINE_BREAK}|&(?=\s*(?:[-+=]|\\approx|\\times|\\q?quad))|(?<==)&|(?<== )&|\$"
_PAPERS_INTEGRAL = r"([IJ])\^(?:\\infty|\{\\infty\})\s*(?:\\left)?\("
_EXPONENTIAL_INTEGRAL = r"\\(?:operatorname|mathrm)\{E\}_(?=(?:\{[^{}]+\}|\d)(?:\^.+?)?(?:\\left)?\()"


def _is_one_bracket(tokens: list[Token]) -> bool:
    depth = 0
    for count, token in enumerate(tokens, start=1):
        depth += {"(": 1, ")": -1}.get(token.text, 0)
        if depth == 0:
            return 1 < count == len(tokens)
    return False


def _condition(cell: list[Token]) -> list[Token]:
    """That of one case, without the words around it."""
    texts = [token.text for token in cell]
    if {"otherwise", "else", "elsewhere"} & set(texts):
        return [cell[0]._replace(kind="name", text="True", doubt="")]
    cell = cell[: texts.index("with")] if "with" in texts else cell
    while cell and cell[0].text in ("if", "for", "when", *PUNCTUATION):
        cell = cell[1:]
    return without_punctuation(cell)


class _Scanner(Cursor):
    depth = 0

    def bracketed(self, tokens: list[Token]) -> list[Token]:
        return [*self.signs("("), *tokens, *self.signs(")")]

    def listed(self, items: list[list[Token]]) -> list[Token]:
        return self.bracketed([token for item in items for token in (*item, *self.signs(","))])

    def nested(self, read: Callable[[], list[Token]]) -> list[Token]:
        self.depth += 1
        if self.depth > 2 * MAX_NESTING:  # some braces make no bracket, and the grammar counts only those that do
            raise self.source.error(f"it nests deeper than the limit of {MAX_NESTING} levels", self.start)
        tokens = read()
        self.depth -= 1
        return tokens

    def until(self, closing: str, what: str) -> list[Token]:
        """The tokens up to a pattern, which is not passed."""
        opening, font = self.start, self.font
        tokens: list[Token] = []
        self.skip_spacing()
        while not self.sees(closing):
            if self.at == len(self.text):
                raise self.source.error(f"this {what} is never closed", opening)
            tokens += self.nested(self.atom)
            self.skip_spacing()
        self.font = font
        texts = [token.text if token.kind == "sign" else "" for token in tokens]
        if "over" not in texts:
            return tokens
        bar = texts.index("over")  # it divides all of its group
        first = texts.index("=") + 1 if "=" in texts[:bar] else 0
        above, below = self.bracketed(tokens[first:bar]), self.bracketed(without_punctuation(tokens[bar + 1 :]))
        return [*tokens[:first], *above, *self.signs("/"), *below]

    def enclosed(self, closing: str, what: str = "brace") -> list[Token]:
        tokens = self.until(closing, what)
        self.take(closing)
        return tokens

    def group(self) -> list[Token]:
        """Braces count as brackets, unless they only set a font or hold one bracket."""
        gap, is_font = self.gap, self.sees(r"\s*\\rm(?![A-Za-z])")
        tokens = self.enclosed(r"\}")
        if is_font:
            return self.with_scripts(tokens)
        if not tokens:
            return []
        first, *rest = tokens if _is_one_bracket(tokens) else self.bracketed(tokens)
        return [first._replace(gap=gap), *rest]

    def argument(self) -> list[Token]:
        """That of a command: a group, another command, or one character."""
        self.skip_spacing()
        if self.after is not After.UNIT_AND_SIGN:
            self.after = After.OTHER
        if self.take(r"\{"):
            return self.bracketed(self.enclosed(r"\}"))
        if character := self.take(rf"[0-9{LETTER}]"):
            return self.bracketed([self.token("number" if character[0].isdigit() else "name", character[0])])
        if letter := self.take(rf"\\({'|'.join(GREEK)})(?![A-Za-z_])"):
            return self.bracketed([self.token("name", letter[1])])
        return self.bracketed(self.nested(self.command) if self.sees(r"\\[A-Za-z]") else [])

    def power(self) -> list[Token]:
        """A superscript, whose sign is passed. A bare number counts whole, as in 10^-12."""
        after, tokens = self.after, self.signs("^")
        self.after = After.OTHER
        if number := self.take(rf"\s*([-−+]?)({NUMBER})"):
            tokens += [*self.signs(number[1].replace("−", "-")), Token("number", number[2], number.start(2))]
        elif self.sees(r"\s*\{"):
            tokens += self.argument()
        self.after = after
        return tokens

    def with_scripts(self, tokens: list[Token]) -> list[Token]:
        """If the tokens are one symbol, that with its indices and any power."""
        if len(tokens) != 1 or tokens[0].kind != "name":
            return tokens
        symbol = words.with_indices(self, tokens[0])
        if symbol.text not in ("tau", "f", "e") and (word := self.sees(r"\s*\^\{([A-Za-z]{2,})\}")):
            doubt = f"{word[1]} is read as an exponent. For a label, write ^{{\\rm {word[1]}}}."
            symbol = symbol if word[1] in self.source.parameters else symbol._replace(doubt=doubt)
        power = self.power() if self.take(r"\s*\^") else []
        symbol = words.late_subscript(self, symbol)._replace(start=tokens[0].start, gap=tokens[0].gap)
        is_call = symbol.text != tokens[0].text and self.sees(r"(?:\\left)?\(") and function_named(symbol.text)
        return [symbol._replace(kind="function") if is_call else symbol, *power]

    def fraction(self) -> list[Token]:
        opening, follows_number = self.token("sign", "("), self.after is After.NUMBER
        above, below = self.argument(), self.argument()
        if follows_number and all(len(part) == 3 and part[1].text.isdigit() for part in (above, below)):
            opening = opening._replace(doubt="A number before a fraction is read as its factor, and is not added.")
        self.after = After.OTHER
        return [opening, *above, *self.signs("/"), *below, *self.signs(")")]

    def root(self) -> list[Token]:
        root = self.token("function", "sqrt")
        degree = self.enclosed(r"\]", "bracket") if self.take(r"\[") else None
        if degree is None:
            return [root] if self.sees(r"\s*(?:\\left)?\(") else [root, *self.argument()]
        inverse = self.bracketed([self.token("number", "1"), *self.signs("/"), *self.bracketed(degree)])
        return self.bracketed([*self.argument(), *self.signs("^"), *inverse])

    def bars(self, closing: str) -> list[Token]:
        modulus, self.after = self.token("function", "abs"), After.OTHER
        self.open_bars += 1
        inner = self.enclosed(closing, "bar")
        self.open_bars, self.after = self.open_bars - 1, After.OTHER
        return [modulus, *self.bracketed(inner)]

    def table(self) -> list[list[list[Token]]]:
        """The cells of each row, up to the end of an environment."""
        rows: list[list[list[Token]]] = [[]]
        while True:
            self.after = After.OTHER
            rows[-1].append(self.until(_CELL_END, "environment"))
            separator = self.take(_CELL_END)
            if separator and separator[0].startswith(r"\end"):
                return rows
            if separator and separator[0] != "&":
                rows.append([])

    def cases(self) -> list[Token]:
        function, pairs = self.token("function", "Piecewise"), []
        for value, *cells in filter(any, self.table()):
            condition = _condition([token for cell in cells for token in cell])
            pairs.append(self.bracketed([*without_punctuation(value), *self.signs(","), *condition]))
        return [function, *self.listed(pairs)]

    def matrix_function(self, is_hyper: bool) -> list[Token]:
        """ₚF_q or Meijer's G as SymPy prints them, up to the bar before their argument."""
        function = self.token("function", "hyper" if is_hyper else "meijerg")
        rows = [
            self.bracketed(row[0]) if is_hyper else self.listed(list(map(self.bracketed, row))) for row in self.table()
        ]
        self.take(r"\s*\\middle\|")
        return [function, *self.listed(rows)[:-1]]

    def exponential_integral(self) -> list[Token]:
        function, order = self.token("function", "expint"), self.argument()
        power = self.power() if self.take(r"\^") else []
        self.take(r"(?:\\left)?\(")
        return [function, *power, *self.signs("("), *order, *self.signs(",")]

    def papers_integral(self, letter: str) -> list[Token]:
        """J∞, or I∞(α) = J∞(−α − 1), up to the argument."""
        opening = [self.token("function", "J∞"), *self.signs("(")]
        if letter == "J":
            return opening
        alpha = self.enclosed(r"\)", "bracket")
        return [
            *opening,
            *self.signs("-"),
            self.token("number", "1"),
            *self.signs("-"),
            *self.bracketed(alpha),
            *self.signs(")"),
        ]

    def in_font(self, font: str) -> list[Token]:
        outer, gap, self.font = self.font, self.gap, font
        tokens = self.enclosed(r"\}") if self.take(r"\s*\{") else self.argument()[1:-1]
        self.font = outer
        return self.with_scripts([token._replace(gap=max(gap, token.gap)) for token in tokens[:1]] + tokens[1:])

    def command(self) -> list[Token]:
        if font := self.take(FONT):
            return self.in_font("italic" if "mathit" in font[0] else "upright")
        match = self.take(r"\\([A-Za-z]+)")
        name = {"upmu": "mu", "textmu": "mu"}.get(match[1], match[1]) if match else ""
        if name == "rm":
            self.font = "upright"
            return []
        if name in ("frac", "dfrac", "tfrac"):
            return self.fraction()
        if name == "sqrt":
            return self.root()
        if name in _SIGNS:
            return self.sign(self.token("sign", _SIGNS[name]))
        if name in GREEK:
            return self.symbol(words.greek_token(self, name))
        if name in BY_SPELLING or name in REWRITTEN:
            return self.symbol(words.command_function(self, name))
        unknown = f"the LaTeX command \\{excerpt(name, 30)} is not known; write the formula in plain text"
        return [self.token("error", unknown)]

    def sign(self, token: Token) -> list[Token]:
        self.after = After.UNIT_AND_SIGN if self.after is After.UNIT and token.text in ("*", "/") else After.OTHER
        return [token]

    def symbol(self, token: Token) -> list[Token]:
        if token.kind not in ("unit", "constant") and "known unit" not in token.doubt:
            self.after = After.OTHER
        return self.with_scripts([token])

    def atom(self) -> list[Token]:
        if self.sees(r"\$") and self.font:  # mathematics inside text
            self.font = ""
        if self.take(_ALIGNMENT):
            return []
        if self.take(_CASES):
            return self.cases()
        if matrix := self.take(_MATRIX):
            return self.matrix_function(is_hyper=bool(matrix[1]))
        if self.take(_EXPONENTIAL_INTEGRAL):
            return self.exponential_integral()
        if integral := self.take(_PAPERS_INTEGRAL):
            return self.papers_integral(integral[1])
        if self.take(r"\\left\s*(?:\||\\l?vert)|\\lvert"):
            return self.bars(r"\\right\s*(?:\||\\r?vert)|\\rvert")
        if self.take(r"\|(?=[^|<>]+\|)|\\vert"):
            return self.bars(r"\||\\vert")
        if self.take(r"\{"):
            return self.group()
        if self.take(r"\^"):
            return self.power()
        if self.sees(r"\\[A-Za-z]"):
            return self.command()
        if number := self.sees(NUMBER):
            token, self.at = number_token(self.source, number, self.gap)
            self.after = After.NUMBER
            return [token]
        if word := self.take(_WORD):
            return self.symbol(words.word_token(self, word[0]))
        if sign := self.take(rf"\\[{{}}]|(?!\}})(?:{SIGN})"):
            return self.sign(sign_token(sign[0].lstrip("\\"), self.start, self.gap))
        if superscript := self.take(SUPERSCRIPT):
            return [self.token("superscript", superscript[0])]
        self.at += 1
        return [self.token("error", f"unexpected {self.text[self.start]!r}")]


def latex_tokens(source: Source) -> list[Token]:
    # Python makes a tab of \tau in a string that is not raw, and a form feed of \frac.
    text = re.sub(r"\t(?=au|imes|anh?\b|heta)", r"\\t", source.text).replace("\frac", "\\frac")
    return _Scanner(source._replace(text=text)).until(r"\Z", "")
