// A request is the protocol version, its name as a list of character codes, and its fields. A reply is its fields alone.
// crates/kernel/src/requests.rs is the other side, and test/engine/golden holds the two together.
import { type Decoded, type Field, type Fields, list, malformed, record, type Values } from './fields.js';
import type { Engine } from './kernel.js';

/** Raised when a released request changes. */
const PROTOCOL_VERSION = 2;

export class Request<Given, Reply> {
  constructor(
    readonly name: string,
    readonly fields: Field<Given, unknown>,
    readonly reply: Field<never, Reply>,
  ) {}

  /** Writes over `scratch` when that is large enough. */
  encode(values: Given, scratch?: Float64Array): Float64Array {
    const size = 2 + this.name.length + this.fields.size(values);
    const numbers = scratch && scratch.length >= size ? scratch.subarray(0, size) : new Float64Array(size);
    const to = { numbers, at: 1 };
    numbers[0] = PROTOCOL_VERSION;
    list.write(Buffer.from(this.name), to);
    this.fields.write(values, to);
    return numbers;
  }

  decode(numbers: Float64Array): Reply {
    const from = { numbers, at: 0 };
    const reply = this.reply.read(from);
    return from.at === numbers.length ? reply : malformed('numbers past its end');
  }

  /** Runs a pass over the engine's rows. */
  async run(engine: Engine, values: Given): Promise<Reply> {
    return this.decode(await engine.runPass(this.encode(values)));
  }

  /** Runs computations, which need no rows, side by side. */
  async computeAll(engine: Engine, each: readonly Given[]): Promise<Reply[]> {
    const replies = await engine.computeAll(each.map((values) => this.encode(values)));
    return replies.map((numbers) => this.decode(numbers));
  }
}

/** Export the result, so that the golden test finds it. */
export function declareRequest<Given extends Fields, Reply extends Fields>(
  name: string,
  fields: Given,
  reply: Reply,
): Request<Values<Given>, Decoded<Reply>> {
  return new Request(name, record(fields), record(reply));
}

export const nameOfRequest = (numbers: Float64Array): string => String.fromCharCode(...list.read({ numbers, at: 1 }));
