/** The grid of the paper's study, and the figures that it published (its table "Aggregated Results"). */

export const PAPER_GRID = { flows: [500, 600, 700, 800], platoonSizes: [1, 2, 3, 4, 5], durationS: 3600 };

export const PAPER_FIGURES = {
  signal: { delayS: 43.26, delayStdDevS: 31.44, capacityVehPerH: 1388, fuelMlPerVeh: 84 },
  pvm: { delayS: 6.56, delayStdDevS: 6.37, capacityVehPerH: 1617, fuelMlPerVeh: 77 },
  pdm: { delayS: 22.71, delayStdDevS: 30.48, capacityVehPerH: 1426, fuelMlPerVeh: 73 },
};
