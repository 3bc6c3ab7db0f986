"""Run Python source on symbolic values. Whatever is not listed here is refused, with its line.

The result is a formula for what the code does on inputs of any size. Both sides of a branch are
run, each under its condition, and a loop's body is run once, for an arbitrary member.
"""

import ast
import builtins
import linecache
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from types import FunctionType
from typing import Any

import z3

from consam.proofs.translation import terms
from consam.proofs.translation.contracts import CONTRACTS, require_no_size_in
from consam.proofs.translation.store import Key, Store
from consam.proofs.translation.terms import NO, YES, Term
from consam.proofs.translation.values import (
    Bag,
    Items,
    Record,
    Set,
    Size,
    Table,
    UnknownCodeError,
    as_bag,
    as_condition,
    as_set,
    is_term,
    keys_of,
    require,
)

_SET_OPERATORS: dict[type, Callable[[Term, Term], Term]] = {
    ast.Sub: lambda left, right: z3.And(left, z3.Not(right)),
    ast.BitOr: z3.Or,
    ast.BitAnd: z3.And,
}
DATA = object()
"""The sequence of triplets. A loop over it takes induction, since its rounds affect each other."""


class Run:
    """Holds what the calls of one symbolic run share."""

    def __init__(self, induction: Callable[[Callable[[Term], None]], None]) -> None:
        """Take `induction`, which is given the body of the loop over the data to run."""
        self.store = Store()
        self.induction = induction
        self.records: list[Record] = []
        self.helpers: dict[Callable[..., Any], str] = {}
        """The functions that entered by a contract, each with the contract's name."""

    def call(self, function: FunctionType, args: Sequence[Any]) -> Any:
        """Interpret the source of a plain function on these arguments, and return its value."""
        code = function.__code__
        module = ast.parse("".join(linecache.getlines(code.co_filename)))
        found = [n for n in module.body if getattr(n, "lineno", 0) == code.co_firstlineno]
        match found:
            case [ast.FunctionDef(body=body, decorator_list=[], args=ast.arguments(args=names))]:
                require(len(names) == len(args), "a call that leaves an argument out")
                variables = {name.arg: _held(arg) for name, arg in zip(names, args, strict=True)}
                return Frame(self, function, variables).body_of_function(body)
        raise UnknownCodeError(f"the function {function.__name__}, whose source is not plain")


class Frame:
    """Interprets one call of a function."""

    def __init__(self, run: Run, function: FunctionType, variables: dict[str, Any]) -> None:
        self.run = run
        self.store = run.store
        self.function = function
        self.variables = variables

    @contextmanager
    def _at(self, node: ast.stmt) -> Iterator[None]:
        try:
            yield
        except UnknownCodeError as error:
            file = PurePath(self.function.__code__.co_filename).name
            error.location = error.location or f"{file}:{node.lineno}"
            raise

    # Statements

    def body_of_function(self, body: list[ast.stmt]) -> Any:
        *statements, last = body
        if not (isinstance(last, ast.Return) and last.value):
            return self.block(body)
        self.block(statements)
        with self._at(last):
            return self.value(last.value)

    def block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            with self._at(statement):
                self.statement(statement)

    def statement(self, node: ast.stmt) -> None:
        """Carry out one statement on the store, or refuse a kind that is not listed."""
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [item], [])):
                self.store.append(self.name(name), self.value(item))
            case ast.Expr(ast.Call() as call):
                self.value(call)
            case ast.Assign([ast.Subscript(table, key)], value):
                self.store.put(self.table(table), self.key(key), self.value(value))
            case ast.Assign(targets, value):
                assigned = self.value(value)
                for target in targets:
                    self.assign(target, assigned)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self.assign(target, self.value(value))
            case ast.AugAssign(ast.Subscript(table, key), operator, value):
                self.update(self.table(table), self.key(key), operator, self.value(value))
            case ast.AugAssign(ast.Name(name), ast.BitOr(), ast.DictComp(key, value, [each])):
                require(not each.ifs, "a filter in a dictionary")
                entry = ast.Subscript(ast.Name(name, ast.Load()), key)
                self.loop(each.target, each.iter, [ast.Assign([entry], value, lineno=node.lineno)])
            case ast.For(target, iterable, body, []):
                self.loop(target, iterable, body)
            case ast.If(test, body, otherwise):
                condition = as_condition(self.value(test))
                for taken, branch in ((condition, body), (z3.Not(condition), otherwise)):
                    with self.store.under(taken), self.own_variables(branch):
                        self.block(branch)
            case ast.Raise():
                self.store.fail_if(YES)
            case _:
                raise UnknownCodeError(f"the statement `{ast.unparse(node).splitlines()[0]}`")

    def assign(self, target: ast.expr, value: Any) -> None:
        parts = tuple(value.fields.values()) if isinstance(value, Record) else value
        match target:
            case ast.Name(name):
                self.variables[name] = _held(value)
            case ast.Tuple(targets) if type(parts) is tuple and len(parts) == len(targets):
                for inner, part in zip(targets, parts, strict=True):
                    self.assign(inner, part)
            case _:
                raise UnknownCodeError(f"assigning to `{ast.unparse(target)}`")

    def update(self, table: Table, key: Key, operator: ast.operator, other: Any) -> None:
        new = self.combined(self.store.members(table, key), operator, other)
        self.store.update(table, key, new, None if isinstance(operator, ast.BitAnd) else other.only)

    @contextmanager
    def own_variables(self, nodes: Sequence[ast.AST]) -> Iterator[None]:
        """Forget the variables that a loop or a branch assigns, at its start and after it."""
        inner = [node for outer in nodes for node in ast.walk(outer)]
        in_place: list[ast.AST] = [node.target for node in inner if isinstance(node, ast.AugAssign)]
        in_place += [n for c in inner if isinstance(c, ast.comprehension) for n in ast.walk(c)]
        assigned = {
            node.id
            for node in inner
            if isinstance(node, ast.Name) and node not in in_place
            if isinstance(node.ctx, ast.Store)
        }
        known = {name: value for name, value in self.variables.items() if name not in assigned}
        self.variables = dict(known)
        yield
        self.variables = known

    def loop(self, target: ast.expr, iterable: ast.expr, body: list[ast.stmt]) -> None:
        """Run a loop's body for one arbitrary member, and generalise that to all the members."""

        def one_round(item: Any) -> None:
            with self.own_variables([target, *body]):
                self.assign(target, item)
                self.block(body)

        with self.store.watching() as accesses:
            source = self.value(iterable)
            if source is DATA:
                self.run.induction(lambda triplet: one_round(_triplet(triplet)))
                return
            variables, condition, item = self.one_group(source)
            require(len(variables) == 1, "a loop over such a value")
            with self.store.under(condition, variables):
                one_round(item)
        self.store.join_rounds(variables[0], accesses)

    # Expressions

    def value(self, node: ast.expr) -> Any:
        """Return the symbolic value of an expression, or refuse a kind that is not listed."""
        match node:
            case ast.Constant(bool() as truth):
                return YES if truth else NO
            case ast.Name(name):
                found = self.name(name)
                is_growing = isinstance(found, Bag) and found.loops != self.store.loops
                require(not is_growing, "reading a list inside a later loop")
                return found
            case ast.Attribute(owner, name):
                record = self.value(owner)
                if isinstance(record, Record):
                    require(name in record.fields, f"the attribute {name}")
                    return record.fields[name]
            case ast.Subscript(table, key):
                return self.store.entry(self.table(table), self.key(key))
            case ast.Tuple(parts):
                return tuple(map(self.value, parts))
            case ast.Dict([], []):
                require(not self.store.loops, "a dictionary made in a loop")
                return Table()
            case ast.List(parts):
                groups = [group for part in parts for group in self.listed(part)]
                return Bag(groups, self.store.loops, is_list=True)
            case ast.Set([member]):
                only = self.value(member)
                if is_term(only):
                    return Set(only.sort(), lambda x: x == only, only=only)
            case ast.SetComp(item, [each]):
                return as_set(self.comprehension(item, each))
            case ast.BinOp(left, operator, right):
                return self.combined(self.value(left), operator, self.value(right))
            case ast.UnaryOp(ast.Not(), operand):
                return z3.Not(as_condition(self.value(operand)))
            case ast.Compare(left, [operator], [right]):
                return self.compared(self.value(left), operator, right)
            case ast.Call(ast.Name(name), args, []):
                return self.call(name, list(map(self.argument, args)))
            case ast.Call(ast.Attribute(owner, name), args, []):
                return self.method(self.value(owner), name, list(map(self.argument, args)))
        raise UnknownCodeError(f"the expression `{ast.unparse(node)}`")

    def name(self, name: str) -> Any:
        require(name in self.variables, f"the variable {name}, which may have no value here")
        return self.variables[name]

    def table(self, node: ast.expr) -> Table:
        found = self.value(node)
        if not isinstance(found, Table):
            raise UnknownCodeError(f"`{ast.unparse(node)}` as a dictionary")
        return found

    def key(self, node: ast.expr) -> Key:
        found = self.value(node)
        parts = found if type(found) is tuple else (found,)
        require(all(map(is_term, parts)), f"`{ast.unparse(node)}` as a key")
        return parts

    def listed(self, node: ast.expr) -> list[Items]:
        """Return the items that one element of a list display gives. A starred one gives many."""
        if isinstance(node, ast.Starred):
            return self.bag(self.value(node.value)).groups
        return [Items((), YES, self.value(node))]

    def argument(self, node: ast.expr) -> Any:
        """Evaluate an argument of a call. A generator is known only here."""
        if isinstance(node, ast.GeneratorExp) and len(node.generators) == 1:
            items = self.comprehension(node.elt, node.generators[0])
            return Bag([items], self.store.loops, is_generator=True)
        return self.value(node)

    def bag(self, source: Any) -> Bag:
        """Return what iterating over a value gives."""
        if source is DATA:
            triplet = z3.FreshConst(terms.TRIPLET)
            return Bag([Items((triplet,), terms.in_data(triplet), _triplet(triplet))])
        if isinstance(source, Table):
            self.store.look_at(source)
        return as_bag(source)

    def one_group(self, source: Any) -> Items:
        """Return the items of a value that has just one kind of them, or refuse it."""
        groups = self.bag(source).groups
        require(len(groups) == 1, "iterating over such a list")
        return groups[0]

    def comprehension(self, item: ast.expr, each: ast.comprehension) -> Items:
        variables, condition, member = self.one_group(self.value(each.iter))
        outer = dict(self.variables)
        with self.store.watching() as accesses, self.store.under(condition, variables):
            self.assign(each.target, member)
            tests = [as_condition(self.value(test)) for test in each.ifs]
            group = Items(variables, z3.And(condition, *tests), self.value(item))
        require(not any(access.writes for access in accesses), "a comprehension that writes")
        self.variables = outer
        return group

    def combined(self, left: Any, operator: ast.operator, right: Any) -> Set:
        """Return the difference, the union or the intersection of two sets."""
        are_sets = isinstance(left, Set) and isinstance(right, Set) and left.sort == right.sort
        require(are_sets and type(operator) in _SET_OPERATORS, "such an operator")
        meaning = _SET_OPERATORS[type(operator)]
        return Set.of(left.sort, lambda x: meaning(left.has(x), right.has(x)))

    def compared(self, left: Any, operator: ast.cmpop, right: ast.expr) -> Term:
        """Return the formula for `len(x) == 1`, for `x in y`, or for the negation of either."""
        match operator, right:
            case ast.Eq() | ast.NotEq(), ast.Constant(1) if isinstance(left, Size):
                holds = left.of.has_just_one()
            case ast.In() | ast.NotIn(), _:
                members = self.value(right)
                require(isinstance(members, Set), "such a comparison")
                require(is_term(left, members.sort), "such a member")
                holds = members.has(left)
            case _:
                raise UnknownCodeError("such a comparison")
        return z3.Not(holds) if isinstance(operator, ast.NotEq | ast.NotIn) else holds

    # Calls

    def call(self, name: str, args: list[Any]) -> Any:
        """Call a built-in, a helper by its contract, a named tuple, or a function by its source."""
        require(name not in self.function.__code__.co_varnames, f"calling the variable {name}")
        called: Any = self.function.__globals__.get(name, getattr(builtins, name, None))
        if called in (set, len, sorted, tuple):
            return self.built_in(called, args)
        has_generator = any(isinstance(arg, Bag) and arg.is_generator for arg in args)
        reads_once = name in CONTRACTS and CONTRACTS[name].takes_a_generator
        require(reads_once or not has_generator, f"a generator that is passed on to {name}")
        if name in CONTRACTS:
            require_no_size_in(called)
            self.run.helpers[called] = name
            return CONTRACTS[name].applied(args)
        if isinstance(called, type) and issubclass(called, tuple):
            fields = getattr(called, "_fields", ())
            require(len(fields) == len(args), f"such a call of {name}")
            record = Record(dict(zip(fields, args, strict=True)))
            self.run.records.append(record)
            return record
        if not isinstance(called, FunctionType):
            raise UnknownCodeError(f"a call of {name}")
        return self.run.call(called, args)

    def built_in(self, function: Any, args: list[Any]) -> Any:
        match args:
            case [] if function is set:
                return Set(terms.LITERAL, lambda _: NO)
            case [Set() as members] if function is set:
                return Set.of(members.sort, members.has)
            case [Set() as members] if function is len:
                return Size(Set.of(members.sort, members.has))
            case [source] if function in (sorted, tuple) and source is not DATA:
                return Bag(list(self.bag(source).groups), self.store.loops)
        raise UnknownCodeError(f"such a call of {function.__name__}")

    def method(self, owner: Any, name: str, args: list[Any]) -> Any:
        if isinstance(owner, Table) and name == "items" and not args:
            self.store.look_at(owner)
            variables, condition, key = as_bag(keys_of(owner)).groups[0]
            with self.store.under(condition, variables):
                return Bag([Items(variables, condition, (key, self.store.entry(owner, (key,))))])
        require(name == "isdisjoint", f"the method {name}")
        self.run.helpers[frozenset.isdisjoint] = name
        return CONTRACTS[name].applied([owner, *args])


def _triplet(triplet: Term) -> tuple[Set, Term, Set]:
    before = Set.of_state(terms.before(triplet))
    after = Set.of_state(terms.after(triplet))
    return before, terms.action_of(triplet), after


def _held(value: Any) -> Any:
    """Mark a mutable set as shared, since a variable now names it."""
    is_mutable = isinstance(value, Set) and not value.frozen
    return replace(value, shared=True) if is_mutable else value
