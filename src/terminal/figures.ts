// Numbers as a column of a table shows them.
import type { Unit } from '../result.js';
import { figure, grouped } from '../text/format.js';

export const withUnit = (title: string, unit: Unit): string => (unit === 'none' ? title : `${title} ${unit}`);

export const signed = (value: number, decimals = 0): string => `${value > 0 ? '+' : ''}${grouped(value, decimals)}`;

/** The same decimals for every value, enough to show the largest to `digits` digits. */
export function alignedFigures(values: readonly number[], digits = 4): (value: number) => string {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest >= 1e15 || (largest > 0 && largest < 1e-4)) return (value) => figure(value, digits);
  const decimals = largest === 0 ? 0 : Math.max(0, digits - 1 - Math.floor(Math.log10(largest)));
  return (value) => grouped(value, decimals);
}

/** Digits that tell apart values which lie close together and far from zero, as years and projected metres do. */
export function centerFigures(values: readonly number[]): (value: number) => string {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const shared = high > low ? Math.floor(Math.log10(Math.max(-low, high) / (high - low))) : 0;
  return alignedFigures(values, 4 + Math.min(11, Math.max(0, shared)));
}

/** Whole numbers get no decimals. */
export function amountFigures(values: readonly number[]): (value: number) => string {
  return values.every(Number.isSafeInteger) ? (value) => grouped(value) : alignedFigures(values, 5);
}
