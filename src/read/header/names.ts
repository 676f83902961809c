// What a reader must know about column names to find a table's header.

const POSITION_NAME =
  /^[#\s]*(?:.*[_ .])?(?:lat(?:itud[a-z]*)?|lon|lng|long(?:itud[a-z]*)?|breite(?:ngrad)?|l[äa]e?nge(?:ngrad)?)(?:[_ ([].*)?$/i;

export const isPositionName = (name: string): boolean => name.length < 60 && POSITION_NAME.test(name);

/** Also within a longer word, as in `decimalLatitude`. */
export const namedAxis = (name: string): boolean => isPositionName(name) || /l(at|ong)itud/i.test(name);

export const isFilled = (cell: string | undefined): cell is string => cell !== undefined && cell.trim() !== '';
