// The toolkit is archived upstream. Only this file knows it, so that it can be replaced here.
import { provideVSCodeDesignSystem, vsCodeButton, vsCodeProgressRing } from '@vscode/webview-ui-toolkit';

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeProgressRing());

export function button(label: string, appearance: 'primary' | 'secondary', onClick: () => void): HTMLElement {
  const element = document.createElement('vscode-button');
  element.textContent = label;
  element.setAttribute('appearance', appearance);
  element.addEventListener('click', onClick);
  return element;
}

export function spinner(): HTMLElement {
  return document.createElement('vscode-progress-ring');
}
