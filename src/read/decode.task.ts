// A part's requested columns, and nothing more.
import type { Task } from '../parts/task.js';
import { type DecoderSetup, openDecoder } from './division.js';
import { type SentColumn, sendColumn } from './sent-columns.js';

export interface DecodedColumns {
  outcome: unknown;
  rows?: { length: number; columns: SentColumn[]; malformed?: Map<number, string> };
}

export const task: Task<{ decoder: DecoderSetup; requests: number }, unknown, DecodedColumns> = {
  name: 'decode',
  movesParts: true,
  async open({ decoder: setup, requests }, kernel) {
    const decoder = await openDecoder(setup, kernel);
    return {
      async run(part) {
        const { batch, outcome } = await decoder.decode(part);
        if (!batch) return { outcome };
        const columns = Array.from({ length: requests }, (_, request) => sendColumn(batch.column(request)));
        return { outcome, rows: { length: batch.length, columns, malformed: batch.malformed } };
      },
      close: () => decoder.close?.(),
    };
  },
};
