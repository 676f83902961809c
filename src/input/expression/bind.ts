// Settles an expression's columns and types. What a column is compared with decides how it is read, so a type that was
// guessed from the first rows does not change the answer.
import { UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import type { Reading } from '../../read/reader.js';
import { parseTime } from '../../read/values/time.js';
import type { Field } from '../../table/column.js';
import { didYouMean } from '../../text/spelling.js';
import { printable, quote } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import { type ExpressionFunction, FUNCTIONS, type FunctionName } from './functions.js';
import { type Comparison, parseExpression, type Syntax } from './parse.js';
import type { Condition, Quantity } from './tree.js';

export interface Scope extends Pick<InputOptions, 'dateOrder'> {
  lookup: FieldLookup;
  /** The index of the request for this reading of a field. */
  request(field: number, as: Reading): number;
  /** What the field's cells hold. */
  holds(field: number): Holds;
  /** The reading that gives the field's numbers: for a position column, one that takes `49°N`. */
  numberReading(field: number): Reading;
}

export type Holds = Exclude<Field['type'], 'arrow'>;

const MIRRORED: Record<Comparison, Comparison> = { '=': '=', '!=': '!=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' };
const TRUE_WORDS = ['true', 'True', 'TRUE', 't', 'T', 'yes', 'Yes', 'YES', 'y', 'Y', '1'];
const FALSE_WORDS = ['false', 'False', 'FALSE', 'f', 'F', 'no', 'No', 'NO', 'n', 'N', '0'];
/** A leading zero makes a code, not a number. */
const PLAIN_NUMBER = /^[-+]?(?!0\d)(\d{1,15}(\.\d*)?|\.\d+)$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]|$)/;

const isOrdering = (operator: Comparison): boolean => operator !== '=' && operator !== '!=';
const constant = (value: number): Quantity => ({ kind: 'constant', value });

class Binder {
  constructor(
    private readonly source: string,
    private readonly flag: string,
    private readonly scope: Scope,
  ) {}

  private fail(problem: string): never {
    throw new UsageError(`${this.flag} ${printable(this.source)}: ${problem}`);
  }

  /** A word in double quotes that names no column is text. */
  private settled(tree: Syntax): Syntax {
    if (tree.kind !== 'column' || !tree.orText || this.scope.lookup.find(tree.name) !== undefined) return tree;
    return { kind: 'text', value: String(tree.name) };
  }

  private field({ name }: Syntax & { kind: 'column' }): number {
    return this.scope.lookup.require(name, this.flag, ` If it is text, put it in single quotes.`);
  }

  private holds(tree: Syntax): Holds | undefined {
    return tree.kind === 'column' ? this.scope.holds(this.field(tree)) : undefined;
  }

  private text(tree: Syntax & { kind: 'column' }): number {
    return this.scope.request(this.field(tree), 'text');
  }

  private time(tree: Syntax): Quantity {
    if (tree.kind === 'column') return { kind: 'column', request: this.scope.request(this.field(tree), 'time') };
    if (tree.kind !== 'text' && tree.kind !== 'number') return this.quantity(tree);
    const text = tree.kind === 'text' ? tree.value : tree.text;
    const time = parseTime(text, this.scope.dateOrder);
    if (Number.isNaN(time)) this.fail(`${quote(text)} is not a time. Write it as '2016-01-05' or '2016-01-05 14:30'.`);
    return constant(time);
  }

  private call({ name, parts }: Syntax & { kind: 'call' }): Quantity {
    const names = Object.keys(FUNCTIONS);
    if (!names.includes(name)) {
      this.fail(
        `there is no function ${quote(name)}.${didYouMean(name, names)} The functions are ${names.join(', ')}.`,
      );
    }
    const { arity, takesTime }: ExpressionFunction = FUNCTIONS[name as FunctionName];
    if (parts.length !== arity) this.fail(`${name} takes ${arity} in its brackets, but was given ${parts.length}.`);
    const bound = parts.map((part) => (takesTime ? this.time(part) : this.quantity(part)));
    return { kind: 'call', name: name as FunctionName, parts: bound };
  }

  quantity(tree: Syntax): Quantity {
    switch (tree.kind) {
      case 'number':
      case 'truth':
        return constant(Number(tree.value));
      case 'text':
        if (!PLAIN_NUMBER.test(tree.value)) this.fail(`${quote(tree.value)} is text, where a number is needed.`);
        return constant(Number(tree.value));
      case 'column': {
        const field = this.field(tree);
        return { kind: 'column', request: this.scope.request(field, this.scope.numberReading(field)) };
      }
      case 'arithmetic':
        return { ...tree, parts: [this.quantity(tree.parts[0]), this.quantity(tree.parts[1])] };
      case 'call':
        return this.call(tree);
      default:
        return { kind: 'indicator', parts: [this.condition(tree)] };
    }
  }

  /** How to compare `left`, which is a column if either side is, with `right`. */
  private comparedAs(operator: Comparison, left: Syntax, right: Syntax): Holds {
    const [first, second] = [this.holds(left), this.holds(right)];
    if (first === 'time' || second === 'time') return 'time';
    if (first === 'text' && second === 'text') return 'text';
    if (!first || right.kind !== 'text') return 'number';
    if (first === 'number' && PLAIN_NUMBER.test(right.value)) return 'number';
    return isOrdering(operator) && ISO_DATE.test(right.value) ? 'time' : 'text';
  }

  private compare(operator: Comparison, given: Syntax[]): Condition {
    const [left, right] = given.map((part) => this.settled(part));
    if (left.kind !== 'column' && right.kind === 'column') return this.compare(MIRRORED[operator], [right, left]);
    if (left.kind === 'column' && right.kind === 'truth' && !isOrdering(operator)) {
      return this.flagColumn(left, right.value === (operator === '='));
    }
    if (right.kind === 'text' && right.value === '' && left.kind === 'column' && this.holds(left) !== 'text') {
      const missing = this.condition({ kind: 'missing', parts: [left] });
      return operator === '=' ? missing : { kind: 'not', parts: [missing] };
    }
    const as = this.comparedAs(operator, left, right);
    if (as === 'text' && left.kind === 'column' && (right.kind === 'text' || right.kind === 'column')) {
      const other = right.kind === 'text' ? right.value : this.text(right);
      return { kind: 'compare-text', operator, request: this.text(left), other };
    }
    if (as === 'time') return { kind: 'compare', operator, parts: [this.time(left), this.time(right)] };
    // A quoted name that is no column, set against a number, is a slip in the name.
    const [a, b] = [left, right].map((part, side) => this.quantity(given[side].kind === 'column' ? given[side] : part));
    return { kind: 'compare', operator, parts: [a, b] };
  }

  private flagColumn(column: Syntax & { kind: 'column' }, wanted: boolean): Condition {
    if (this.holds(column) !== 'number') {
      return { kind: 'in-text', request: this.text(column), list: wanted ? TRUE_WORDS : FALSE_WORDS };
    }
    return { kind: 'compare', operator: wanted ? '!=' : '=', parts: [this.quantity(column), constant(0)] };
  }

  /** The equalities of a list become one look-up per column. */
  private member([value, ...items]: Syntax[]): Condition {
    const parts: Condition[] = [];
    const lists = new Map<string, { list: (string | number)[] }>();
    for (const item of items) {
      const equal = this.compare('=', [value, item]);
      let lookUp: Condition & { list: (string | number)[] };
      if (equal.kind === 'compare-text' && typeof equal.other === 'string') {
        lookUp = { kind: 'in-text', request: equal.request, list: [equal.other] };
      } else if (equal.kind === 'compare' && equal.operator === '=' && equal.parts[1].kind === 'constant') {
        lookUp = { kind: 'in', parts: [equal.parts[0]], list: [equal.parts[1].value] };
      } else {
        parts.push(equal);
        continue;
      }
      const key = JSON.stringify({ ...lookUp, list: [] });
      const earlier = lists.get(key);
      if (earlier) earlier.list.push(...lookUp.list);
      else parts.push(lookUp);
      lists.set(key, earlier ?? lookUp);
    }
    return parts.length === 1 ? parts[0] : { kind: 'or', parts };
  }

  condition(tree: Syntax): Condition {
    switch (tree.kind) {
      case 'and':
      case 'or':
      case 'not':
        return { kind: tree.kind, parts: tree.parts.map((part) => this.condition(part)) };
      case 'compare':
        return this.compare(tree.operator, tree.parts);
      case 'in':
        return this.member(tree.parts);
      case 'missing': {
        const [part] = tree.parts;
        if (part.kind === 'column' && this.holds(part) === 'text')
          return { kind: 'missing-text', request: this.text(part) };
        return { kind: 'missing', parts: [this.quantity(part)] };
      }
      case 'column':
        return this.flagColumn(tree, true);
      case 'truth':
        return { kind: 'compare', operator: '=', parts: [constant(1), this.quantity(tree)] };
      default:
        this.fail('this gives a value where a condition is needed. Compare it with something, as in x > 0.');
    }
  }
}

export function bindCondition(source: string, flag: string, scope: Scope): Condition {
  return new Binder(source, flag, scope).condition(parseExpression(source, flag));
}

/** Text that is a column's name or number as it stands, spaces and all, is that column. */
export function bindQuantity(source: string, flag: string, scope: Scope): Quantity {
  const isColumn = /^\d+$/.test(source) || scope.lookup.find(source) !== undefined;
  const tree: Syntax = isColumn ? { kind: 'column', name: source } : parseExpression(source, flag);
  return new Binder(source, flag, scope).quantity(tree);
}
