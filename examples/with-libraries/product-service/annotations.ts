import { annotation, marker } from 'heddle';

/** Only a user with one of these roles may call the method. */
export const Roles = annotation<string[]>('Roles');

/** The method's changes are all made, or none is. */
export const Transactional = marker('Transactional');
