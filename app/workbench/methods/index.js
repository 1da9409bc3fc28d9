// The tabs. Each method has tasks, and each task is one route: types.js lists a task's fields.

import acoustics from "./acoustics.js";
import csem from "./csem.js";
import filters from "./filters.js";
import joint from "./joint.js";
import loops from "./loops.js";
import resistivity from "./resistivity.js";
import tem from "./tem.js";
import transforms from "./transforms.js";

export const METHODS = [resistivity, loops, tem, csem, joint, acoustics, transforms, filters];

export const TASKS = new Map(METHODS.flatMap(({ tasks }) => tasks.map((task) => [task.route, task])));

/** @param {string} route */
export function taskAt(route) {
  const task = TASKS.get(route);
  if (!task) throw new RangeError(`No task has the route ${route}.`);
  return task;
}
