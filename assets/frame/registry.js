// What the server asks for by name. Each module adds its own entries as it loads.

/** The browser halves of components/frame/widgets.py. Dash looks for a component library on the window. @type {Record<string, (props: any) => any>} */
export const widgets = (globalThis.onePriceWidgets = {});

/** Pictures that draw themselves, for the block `Live`. @type {Record<string, (element: HTMLElement, data: any) => void>} */
export const live = {};
