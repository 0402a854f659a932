export { Container, useContainer, type ClassOptions, type FactoryOptions } from "./container.js";
export type { Scope } from "./scope.js";

export type { Resolved } from "./define/deps.js";
export type { Class, Dependency, Key, Modifier, Token } from "./define/key.js";
export type { Lifetime } from "./define/provider.js";
export { token } from "./define/token.js";

export { Component } from "./decorate/component.js";
export { Init } from "./decorate/init.js";
export { Injectable, type InjectableDecorator, type InjectableOptions } from "./decorate/injectable.js";

export { inject } from "./resolve/inject.js";
export { all, lazy, optional } from "./resolve/modifiers.js";

export type { Graph } from "./inspect/graph.js";
export type { ContainerEvents, TelemetryEvent } from "./observe/events.js";
export { Telemetry, TelemetryListener } from "./observe/telemetry.js";

export {
  AsyncDependencyError,
  CaptiveDependencyError,
  CircularDependencyError,
  ContainerError,
  DependencyDepthError,
  DisposalError,
  MissingDependencyError,
  RegistrationError,
  ScopeError,
  WiringError,
  type Problem,
} from "./errors.js";
