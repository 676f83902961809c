export * from './pages';
export * from './rows';

export function freeMemory(): usize {
  return __heap_base;
}
