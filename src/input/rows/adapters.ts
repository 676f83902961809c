// What the wrappers of a reader do to its batches, for a worker that decodes the parts by itself.
import type { Adapter } from '../../read/adapted.js';
import type { AdapterSetup } from '../../read/division.js';

/** Each module's `openAdapter` takes the settings that its wrapper put in the division. */
const ADAPTERS: Record<string, () => Promise<{ openAdapter(settings: never): Adapter }>> = {
  partition: () => import('../../read/partition.js'),
  preset: () => import('../presets/adapt.js'),
};

export async function openAdapters(setups: readonly AdapterSetup[]): Promise<Adapter> {
  const adapters: Adapter[] = [];
  for (const { name, settings } of setups) adapters.push((await ADAPTERS[name]()).openAdapter(settings as never));
  return (batch) => adapters.reduce((adapted, adapter) => adapter(adapted), batch);
}
