/** Okabe and Ito's colours, which stay distinct with every common kind of colour blindness, on white and on black. */
export const SERIES_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999999"];

export const [BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY] = SERIES_COLOURS;
