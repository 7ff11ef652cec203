export interface SpecLink {
  label: string;
  url: string;
}

export function rfc(number: number, section?: string): SpecLink {
  const url = `https://www.rfc-editor.org/rfc/rfc${number}`;
  if (section === undefined) return { label: `RFC ${number}`, url };
  return { label: `RFC ${number} §${section}`, url: `${url}#section-${section}` };
}
