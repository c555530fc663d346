/** A target is reported, and never fails the run: a slow machine is no fault of the code. */
export const target = (what, met) => `  ${met ? 'met' : 'NOT MET'}: ${what}`;
