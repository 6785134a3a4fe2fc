// A file of its own in dist/, because a bundle that starts from bytecode cannot use import().
export const importModule = <T>(name: string): Promise<T> => import(name);
