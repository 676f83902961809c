// The one place where the evidence for a position is weighed. Agreement is silent. Strong evidence settles what nothing
// declares, with a notice. Evidence against what is declared is a warning that gives the flags, since ships are real.
import { DataError } from '../../errors.js';
import { quote } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import {
  type AxisOrder,
  type Candidate,
  type Candidates,
  type Pair,
  type Position,
  positionFlags,
  swappedPair,
} from './candidates.js';
import { minuteFields, standsAsWritten } from './degrees.js';
import { agree, type Evidence, evidenceFor, evidenceOfColumns, isTelling } from './evidence.js';
import { isOneSpot, liesAmongTowns, mirrored } from './geography.js';
import { omissionWarning } from './lost-signs.js';
import { noPositionError, positionLists } from './no-position.js';
import { pairByLetter } from './position-names.js';

export interface FoundPosition {
  position: Position;
  /** For a column of points. */
  axes?: AxisOrder;
  /** Choices that the user should see. */
  notices: string[];
  warnings: string[];
}

const MOST_CHOICES = 6;
/** In degrees: two columns that differ by less hold one position, written twice. */
const ROUNDING = 1e-4;
const MOST_UNNAMED_PAIRS = 8;
const WHAT = { names: 'pair of position columns', hints: 'pair of position columns', zip: 'column of ZIP codes' };

const preferring = <Item>(items: Item[], test: (item: Item) => boolean): Item[] =>
  items.some(test) ? items.filter(test) : items;

/** The order that reads a column of points the other way round. */
export function otherOrder({ order, isBarePair }: AxisOrder): AxisOrder['order'] {
  if (isBarePair) return order === 'lonlat' ? 'latlon' : 'lonlat';
  return order === 'yx' ? 'lonlat' : 'yx';
}

export class PositionFinder {
  constructor(
    private readonly candidates: Candidates,
    private readonly lookup: FieldLookup,
  ) {}

  private flags(position: Position): string {
    return positionFlags(position, this.lookup);
  }

  private nameOf(position: Position): string {
    return Object.values(position).map((field) => this.candidates.table.fields[field].name)[0];
  }

  /** Of those with the surest basis, the ones that their names and cells favour. */
  private favourites(all: Candidate[]): Candidate[] {
    const { candidates } = this;
    const { basis } = all[0];
    const peers = all.filter((candidate) => candidate.basis === basis);
    const { geometry } = candidates.table.reader;
    const tests: ((candidate: Candidate) => boolean)[] = [
      ({ position }) => !('lat' in position) || minuteFields(candidates.table, position.lat).length === 0,
      ({ bare }) => bare === true,
      ({ position }) => !('point' in position && candidates.isTweetGeo(position.point)),
    ];
    if (basis === 'geometry' && candidates.table.format === 'json' && candidates.table.reader.format !== 'GeoJSON') {
      tests.push(({ position }) => !this.nameOf(position).includes('.'));
    }
    if (basis === 'geometry') tests.push(({ position }) => 'point' in position && position.point === geometry);
    return tests.reduce(preferring, peers);
  }

  /** Several candidates are one when they hold the same positions, in whichever order. */
  private only(favourites: Candidate[]): Candidate {
    const { candidates } = this;
    const [first] = preferring(
      favourites,
      ({ position }) => !('point' in position) || candidates.orderOf(position.point).isDeclared,
    );
    if (favourites.length === 1 || first.basis === 'geometry' || first.basis === 'place') return first;
    const cellsOf = ({ position }: Candidate): string =>
      JSON.stringify(Object.values(position).map((field) => candidates.cells(field)));
    const points = candidates.points(first.position);
    const isSame = (other: Candidate): boolean =>
      cellsOf(other) === cellsOf(first) ||
      (first.basis === 'points' &&
        [points, mirrored(points)].some((reading) => agree(reading, candidates.points(other.position), ROUNDING)));
    if (favourites.every(isSame)) return first;
    const choices = favourites.slice(0, MOST_CHOICES).map(({ position }) => this.flags(position));
    const what = WHAT[first.basis as keyof typeof WHAT] ?? 'column of points';
    throw new DataError(`${candidates.table.name} has more than one ${what}. Choose with ${choices.join(', or ')}.`);
  }

  private swapWarning({ reason }: Evidence, flags: string): string {
    const { name } = this.candidates.table;
    return `${name}: latitude and longitude may be swapped. Read the other way round, ${reason}. If so, give ${flags}.`;
  }

  /**
   * Weighs the order of the axes of a position that is already chosen. `order` is what a flag or a model says, and
   * `isGiven` means that the user named the columns.
   */
  weighOrder(position: Position, order?: AxisOrder['order'], isGiven = false): FoundPosition {
    const { candidates } = this;
    const found: FoundPosition = { position, notices: [], warnings: [] };
    if ('zip' in position || ('lat' in position && !standsAsWritten(candidates.table, position))) return found;
    if ('point' in position) {
      const own = candidates.orderOf(position.point);
      // A geometry fixes its own order, which only `yx` and `lonlat` speak of.
      const asked = own.isBarePair ? (order === 'yx' ? 'latlon' : order) : order === 'latlon' ? undefined : order;
      found.axes = asked ? { ...own, order: asked, isDeclared: true } : own;
    }
    const { axes } = found;
    const points = candidates.points(position, axes?.order);
    // A user who names a pair beside named columns may know those to be swapped, so the towns are heard first.
    const isOpen = axes?.isBarePair && !axes.isDeclared;
    const byColumns = isOpen ? evidenceOfColumns(candidates, mirrored(points)) : undefined;
    const evidence =
      evidenceFor(candidates, mirrored(points), points) ??
      (byColumns && !evidenceFor(candidates, points, mirrored(points)) ? byColumns : undefined);
    if (!evidence) return this.withOmissions(found);
    if (axes && !axes.isDeclared && this.settles(evidence, position, axes)) {
      const turned = { ...axes, order: otherOrder(axes) };
      return { ...found, axes: turned, notices: [this.orderNotice(turned, `, since then ${evidence.reason}`)] };
    }
    // Latitudes out of range are rejected, and that message gives the flags.
    if (evidence.source === 'range' || (evidence.strength !== 'strong' && (isGiven || order))) return found;
    if (!isTelling(evidence) || (evidence.source === 'towns' && isOneSpot(points))) return this.withOmissions(found);
    const flags = axes ? `--point-order ${otherOrder(axes)}` : this.flags(swappedPair(position as Pair));
    return { ...found, warnings: [this.swapWarning(evidence, flags)] };
  }

  /** Custom puts latitude first in a written pair, but in a JSON list the two orders are about as common. */
  private settles({ strength, isDoubtful }: Evidence, position: Position, { isBarePair }: AxisOrder): boolean {
    if (strength === 'strong' || !isBarePair) return strength === 'strong';
    return !isDoubtful || ('point' in position && this.candidates.holdsLists(position.point));
  }

  private withOmissions(found: FoundPosition): FoundPosition {
    const warning = 'lat' in found.position && omissionWarning(this.candidates, found.position);
    return warning ? { ...found, warnings: [warning] } : found;
  }

  /** Surveyors in many countries call the northing x, so these letters give way to strong evidence. */
  private withLettersTurned(pair: Pair): FoundPosition | undefined {
    const { candidates } = this;
    const [lat, lon] = [pair.lat, pair.lon].map((field) => candidates.table.fields[field].name);
    const points = pairByLetter(lat, lon) && /x/i.test(lon) ? candidates.points(pair) : [];
    const evidence = evidenceFor(candidates, mirrored(points), points);
    if (evidence?.strength !== 'strong') return undefined;
    const position = swappedPair(pair);
    const notice = `The position is taken from ${this.flags(position)}, since then ${evidence.reason}. If that is wrong, give ${this.flags(pair)}.`;
    return { position, notices: [notice], warnings: [] };
  }

  private orderNotice(axes: AxisOrder, reason = ''): string {
    const first = axes.order === 'lonlat' ? 'longitude' : 'latitude';
    return `It is read with ${first} first${reason}; if that is wrong, give --point-order ${otherOrder(axes)}.`;
  }

  /** With no header, any two neighbouring columns in either order could be meant. */
  private withoutNames(first: Pair | undefined): FoundPosition | undefined {
    const { candidates } = this;
    const neighbours = candidates.neighbours().slice(0, MOST_UNNAMED_PAIRS);
    const readings = neighbours.flatMap((pair) => [pair, swappedPair(pair)]).filter((pair) => candidates.fits(pair));
    const points = first ? candidates.points(first) : [];
    const rivals = readings.flatMap((pair) => {
      if (pair.lat === first?.lat && pair.lon === first.lon) return [];
      const evidence = first && evidenceFor(candidates, candidates.points(pair), points);
      return isTelling(evidence) || (!first && liesAmongTowns(candidates.points(pair))) ? [{ pair, evidence }] : [];
    });
    const settled = rivals.find(({ evidence }) => evidence?.strength !== 'weak');
    const position = settled?.pair ?? first;
    if (!position) return undefined;
    const taken = `columns ${position.lat + 1} and ${position.lon + 1} are taken as latitude and longitude`;
    const since = settled ? `, since then ${settled.evidence?.reason ?? 'the first rows lie among towns'}` : '';
    const remedy = settled && first ? this.flags(first) : '--lat and --lon';
    const doubt = settled ? undefined : rivals[0];
    return {
      position,
      notices: [`There is no header, so ${taken}${since}. If they are not, give ${remedy}.`],
      warnings: doubt?.evidence ? [this.swapWarning(doubt.evidence, this.flags(doubt.pair))] : [],
    };
  }

  /** Two declared positions in a row, of which one is the other's mirror image: one of them is wrong. */
  private betweenMirrors(chosen: Position, rival: Position): FoundPosition {
    const { candidates } = this;
    const evidence = evidenceFor(candidates, candidates.points(rival), candidates.points(chosen));
    const [taken, left] = evidence ? [rival, chosen] : [chosen, rival];
    const warning =
      `${candidates.table.name}: ${this.flags(chosen)} and ${this.flags(rival)} disagree, as one has latitude and longitude swapped. ` +
      `The ${evidence ? `second is used, since then ${evidence.reason}` : 'first is used'}. If that is wrong, give ${this.flags(left)}.`;
    const axes = 'point' in taken ? candidates.orderOf(taken.point) : undefined;
    return { position: taken, axes, notices: [], warnings: [warning] };
  }

  private weigh(chosen: Candidate, all: Candidate[], order?: AxisOrder['order']): FoundPosition {
    const { candidates } = this;
    const { position, basis } = chosen;
    const isPlain = (one: Position): boolean => !('lat' in one) || standsAsWritten(candidates.table, one);
    const isDeclared = (one: Position): boolean => !('point' in one) || candidates.orderOf(one.point).isDeclared;
    const rivals = all
      .filter((other) => other !== chosen && ['geometry', 'names', 'points', basis].includes(other.basis))
      .map((other) => other.position)
      .filter((other) => !('point' in other && candidates.isTweetGeo(other.point)));
    const points = rivals.length > 0 && isPlain(position) ? candidates.points(position) : [];
    const others = rivals.filter((other) => !agree(points, candidates.points(other)));
    const mirrors = others.filter((other) => agree(mirrored(points), candidates.points(other)));
    const conflict = isDeclared(position) && !order ? mirrors.find(isDeclared) : undefined;
    if (conflict) return this.betweenMirrors(position, conflict);

    const turned = basis === 'hints' && 'lat' in position && this.withLettersTurned(position);
    if (turned) return turned;

    const found = this.weighOrder(position, order);
    const elsewhere = others.filter((other) => !mirrors.includes(other)).slice(0, MOST_CHOICES);
    const taken = `The position is taken from ${this.flags(position)}`;
    const { axes, notices } = found;
    if (axes && (axes.isBarePair || axes.order === 'yx') && notices.length === 0) notices.push(this.orderNotice(axes));
    if (basis === 'zip') notices.unshift(`The position is that of the US ZIP code, from ${this.flags(position)}.`);
    else if (basis === 'hints') notices.unshift(`${taken}, as degrees. If they are not, give --columns.`);
    else if (
      notices.length > 0 ||
      elsewhere.length > 0 ||
      (basis === 'points' && 'point' in position && !candidates.holdsGeometryPoints(position.point))
    )
      notices.unshift(`${taken}.`);
    if (elsewhere.length > 0)
      notices.push(`For another position, give ${elsewhere.map((other) => this.flags(other)).join(', or ')}.`);
    return found;
  }

  /** Names such as `cx` and `cy` could mean anything, so the towns must bear them out. */
  private byLetters(): Candidate[] {
    const { candidates } = this;
    const names = candidates.table.fields.map(({ name }) => name);
    return candidates
      .neighbours()
      .flatMap((pair) => [pair, swappedPair(pair)])
      .filter((pair) => pairByLetter(names[pair.lat], names[pair.lon]) && candidates.fits(pair))
      .slice(0, MOST_UNNAMED_PAIRS)
      .filter((pair) => isTelling(evidenceFor(candidates, candidates.points(pair), mirrored(candidates.points(pair)))))
      .map((position) => ({ position, basis: 'hints' }));
  }

  /** `order` is that of `--point-order`. */
  find(order?: AxisOrder['order']): FoundPosition {
    const { candidates, lookup } = this;
    const all = candidates.all().length > 0 ? candidates.all() : this.byLetters();
    const chosen = all.length > 0 ? this.only(this.favourites(all)) : undefined;
    const isUnnamed = !candidates.table.named && (!chosen || chosen.basis === 'place');
    const found = isUnnamed ? this.withoutNames(chosen?.position as Pair) : chosen && this.weigh(chosen, all, order);
    if (!found) throw noPositionError(candidates, lookup);
    for (const name of positionLists(candidates)) {
      found.warnings.push(
        `${candidates.table.name}: the lists in ${quote(name)} hold positions too, which are not clustered. To cluster those, make each a row first, as with jq.`,
      );
    }
    return found;
  }
}
