// The grammar of --where and --weight. It is SQL's (keywords in any case, `not` looser than `=`, `''` in text), which
// parsers of JavaScript expressions cannot be configured to read.
import { UsageError } from '../../errors.js';
import { formatCount, printable, quote } from '../../text/wording.js';

export const MAX_EXPRESSION_LENGTH = 100_000;
export const MAX_EXPRESSION_DEPTH = 200;

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/' | '%' | '^';

export type Syntax =
  | { kind: 'number'; value: number; text: string }
  | { kind: 'text'; value: string }
  | { kind: 'truth'; value: boolean }
  /** `orText`: it stood in double quotes, so it is text when no column has that name. */
  | { kind: 'column'; name: string | number; orText?: boolean }
  | { kind: 'call'; name: string; parts: Syntax[] }
  | { kind: 'arithmetic'; operator: Arithmetic; parts: [Syntax, Syntax] }
  | { kind: 'compare'; operator: Comparison; parts: [Syntax, Syntax] }
  /** For `in`, the value and then the list. */
  | { kind: 'and' | 'or' | 'not' | 'in' | 'missing'; parts: Syntax[] };

interface Token {
  type: 'date' | 'number' | 'word' | 'quoted' | 'mark' | 'end';
  text: string;
  at: number;
}

const TOKEN =
  /\s*(?:(?<date>\d{4}-\d\d-\d\d(?:T[\d:.]+Z?)?(?!\d))|(?<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?![\p{L}\p{N}_]))|(?<word>\$\d+|[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.]*)|(?<quoted>'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*`|[‘“][^’”]*[’”])|(?<mark>[<>!=]=|<>|&&|\|\||\*\*|\S))/iuy;

const SYNONYMS = new Map(
  Object.entries({ '==': '=', '<>': '!=', '≠': '!=', '≤': '<=', '≥': '>=', '**': '^', '−': '-', '[': '(', ']': ')' }),
);
const LOGIC = new Map(Object.entries({ '&&': 'and', '&': 'and', '||': 'or', '|': 'or', '!': 'not' }));
const COMPARISONS = ['=', '!=', '<', '<=', '>', '>='];
const KEYWORDS = ['and', 'or', 'not', 'in', 'is', 'between', 'null'];

function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    const [type, text] = Object.entries(match.groups ?? {}).find(([, found]) => found) as [Token['type'], string];
    tokens.push({ type, text, at: TOKEN.lastIndex - text.length });
  }
  return [...tokens, { type: 'end', text: '', at: source.length }];
}

const negated = (part: Syntax): Syntax => ({ kind: 'not', parts: [part] });
const compared = (operator: string, left: Syntax, right: Syntax): Syntax => ({
  kind: 'compare',
  operator: operator as Comparison,
  parts: [left, right],
});

class Parser {
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;

  constructor(
    private readonly source: string,
    private readonly flag: string,
  ) {
    this.tokens = tokenize(source);
  }

  whole(): Syntax {
    const tree = this.either();
    if (this.tokens[this.index].type !== 'end') this.fail('an operator such as and, or, = or >');
    return tree;
  }

  private fail(expected: string): never {
    const { type, text, at } = this.tokens[this.index];
    const found = type === 'end' ? 'the end' : `${quote(text)} at character ${at + 1}`;
    const hint = /^['"`]$/.test(text)
      ? 'Close the quote.'
      : 'Put text in single quotes, and a column name with spaces or signs in `backticks`.';
    throw new UsageError(`${this.flag} ${printable(this.source)}: expected ${expected}, but found ${found}. ${hint}`);
  }

  /** Consumes the next token when it is one of these operators or keywords. */
  private take(...wanted: string[]): string | undefined {
    const { text } = this.tokens[this.index];
    const meaning = SYNONYMS.get(text) ?? LOGIC.get(text) ?? text.toLowerCase();
    if (!wanted.includes(meaning)) return undefined;
    this.index++;
    return meaning;
  }

  private expect(wanted: string): void {
    if (!this.take(wanted)) this.fail(wanted);
  }

  private deepen(): void {
    if (++this.depth <= MAX_EXPRESSION_DEPTH) return;
    throw new UsageError(`${this.flag} is nested over ${MAX_EXPRESSION_DEPTH} deep, which is the limit. Simplify it.`);
  }

  private nested<T>(parse: () => T): T {
    const { depth } = this;
    this.deepen();
    const tree = parse();
    this.depth = depth;
    return tree;
  }

  private joined(kind: 'and' | 'or', part: () => Syntax): Syntax {
    const parts = [part()];
    while (this.take(kind)) parts.push(part());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  private either(): Syntax {
    return this.joined('or', () => this.joined('and', () => this.negation()));
  }

  private negation(): Syntax {
    return this.take('not') ? negated(this.nested(() => this.negation())) : this.comparison();
  }

  private comparison(): Syntax {
    let left = this.sum();
    if (this.take('is')) {
      const not = this.take('not');
      this.expect('null');
      const missing: Syntax = { kind: 'missing', parts: [left] };
      return not ? negated(missing) : missing;
    }
    if (this.take('not')) return negated(this.membership(left) ?? this.fail('in or between'));
    const member = this.membership(left);
    if (member) return member;
    // A chain reads as in mathematics: 0 < x < 5.
    const parts: Syntax[] = [];
    for (let operator = this.take(...COMPARISONS); operator; operator = this.take(...COMPARISONS)) {
      if (this.tokens[this.index].text.toLowerCase() === 'null')
        this.fail('a value (write "is null" or "is not null")');
      const right = this.sum();
      parts.push(compared(operator, left, right));
      left = right;
    }
    return parts.length > 1 ? { kind: 'and', parts } : (parts[0] ?? left);
  }

  private membership(value: Syntax): Syntax | undefined {
    if (this.take('in')) {
      this.expect('(');
      return { kind: 'in', parts: [value, ...this.list()] };
    }
    if (!this.take('between')) return undefined;
    const low = this.sum();
    this.expect('and');
    return { kind: 'and', parts: [compared('>=', value, low), compared('<=', value, this.sum())] };
  }

  private list(): Syntax[] {
    const items: Syntax[] = [];
    do items.push(this.nested(() => this.either()));
    while (this.take(','));
    this.expect(')');
    return items;
  }

  private chain(operators: Arithmetic[], part: () => Syntax): Syntax {
    const { depth } = this;
    let tree = part();
    for (let operator = this.take(...operators); operator; operator = this.take(...operators)) {
      this.deepen();
      tree = { kind: 'arithmetic', operator: operator as Arithmetic, parts: [tree, part()] };
    }
    this.depth = depth;
    return tree;
  }

  private sum(): Syntax {
    return this.chain(['+', '-'], () => this.chain(['*', '/', '%'], () => this.signed()));
  }

  private signed(): Syntax {
    const sign = this.take('-', '+');
    if (!sign) {
      const base = this.value();
      if (!this.take('^')) return base;
      return { kind: 'arithmetic', operator: '^', parts: [base, this.nested(() => this.signed())] };
    }
    const part = this.nested(() => this.signed());
    if (sign === '+') return part;
    if (part.kind === 'number') return { kind: 'number', value: -part.value, text: `-${part.text}` };
    return { kind: 'arithmetic', operator: '*', parts: [{ kind: 'number', value: -1, text: '-1' }, part] };
  }

  private value(): Syntax {
    if (this.take('(')) {
      const inner = this.nested(() => this.either());
      this.expect(')');
      return inner;
    }
    const { type, text } = this.tokens[this.index];
    const word = text.toLowerCase();
    if (type === 'mark' || type === 'end' || KEYWORDS.includes(word)) this.fail('a column, a number or text');
    this.index++;
    if (type === 'number') return { kind: 'number', value: Number(text), text };
    // Without its quotes a date would be a subtraction.
    if (type === 'date') return { kind: 'text', value: text };
    if (type === 'quoted') {
      const [mark] = text;
      const inner = text.slice(1, -1).replaceAll(mark + mark, mark);
      return mark === "'" || mark === '‘'
        ? { kind: 'text', value: inner }
        : { kind: 'column', name: inner, orText: mark !== '`' };
    }
    if (word === 'true' || word === 'false') return { kind: 'truth', value: word === 'true' };
    if (this.take('(')) return { kind: 'call', name: word, parts: this.list() };
    return { kind: 'column', name: text.startsWith('$') ? Number(text.slice(1)) : text };
  }
}

/** `flag` names the expression in errors. */
export function parseExpression(source: string, flag: string): Syntax {
  if (source.length > MAX_EXPRESSION_LENGTH) {
    throw new UsageError(`${flag} is over ${formatCount(MAX_EXPRESSION_LENGTH)} characters long, which is the limit.`);
  }
  return new Parser(source, flag).whole();
}
