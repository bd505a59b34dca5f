// The package's typed library: estimating and sizing, for any function of standard normal variables.
export type { Status } from '../protocol/estimate';
export { METHODS, type Method } from '../protocol/options';
export type { SizingStatus } from '../protocol/sizing';
export { estimateFailureRate, type FailureRate, type Model, type Options } from './estimate';
export type { Margin } from './model';
export { sizeDesign, type SizedDesign, type SizingModel, type SizingOptions } from './size';
