export const EXIT = {
  done: 0,
  notBelowMax: 1,
  input: 2,
  simulator: 3,
  internal: 70,
  interrupted: 130,
} as const;
