"""The observed variables, which measurement errors and estimation refer to."""

from __future__ import annotations

from pydynare._commands.catalog.spec import Command
from pydynare._compiler.symbols import Kind

COMMANDS = (Command("varobs", arguments=(Kind.ENDOGENOUS,), prepare="observables:varobs"),)
