"""Gives each field of a class its meaning and unit in the site's Python reference."""

import ast
import re

import griffe


class DescribeFields(griffe.Extension):
    """Takes a field's text from its ``setting`` or ``switch``, or else from its comment."""

    def on_attribute_instance(self, *, attr: griffe.Attribute, **_: object) -> None:
        if attr.docstring or not attr.parent.is_class:
            return
        if str(attr.value).startswith(("setting(", "switch(")):
            text = described(ast.parse(str(attr.value), mode="eval").body)
            attr.value = "..."  # the default comes from the compiled core
        else:
            text = attr.source.partition("  # ")[2]
        if text:
            attr.docstring = griffe.Docstring(re.sub(r"([*\[])", r"\\\1", text), parent=attr)


def described(call: ast.Call) -> str:
    """From ``setting(key, description, unit)`` or ``switch(description)``."""
    arguments = call.args[1:3] if call.func.id == "setting" else call.args[:1]
    texts = [part.value for part in arguments if isinstance(part, ast.Constant) and part.value]
    return " ".join([*texts[:1], *(f"[{unit}]" for unit in texts[1:])])
