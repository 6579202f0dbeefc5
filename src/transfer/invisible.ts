/**
 * Characters that show nothing: controls, the soft hyphen, zero-width spaces and joiners, direction
 * marks, fillers and variation selectors. A class that JavaScript and PostgreSQL read alike.
 */
export const invisibleClass = String.raw`[\u0001-\u0008\u000e-\u001f\u007f-\u009f\u00ad\u034f\u061c\u115f\u1160\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\u3164\ufe00-\ufe0f\ufeff\uffa0]`;

const invisible = new RegExp(invisibleClass, "g");

export const withoutInvisible = (text: string) => text.replace(invisible, "");
