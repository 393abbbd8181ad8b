import type { Header } from '../table/header';

export const JHU_COUNTRY = 'Country/Region';

/** The columns that place a row, in every generation of Johns Hopkins' files. */
export function placeColumns(header: Header): { path: number[]; latitude: number; longitude: number } {
  return {
    path: [header.find(JHU_COUNTRY), header.find('Province/State'), header.find('Admin2')],
    latitude: header.find('Lat', 'Latitude'),
    longitude: header.find('Long', 'Longitude', 'Lon'),
  };
}
