// The tabs. Each method has tasks, and each task is one route:
//
//   title, route   Its tab, and the route whose first example it opens on
//   opening        Values by path that replace that example's, such as enough points for a smooth curve
//   sections       Its form, in the words of forms/fields.js
//   action         For long work: the button that starts it, as a job. Without one the result follows each edit
//   reader         For a field file: the `route` that reads it, and its `usual` options
//   summary        From the JSON result to what is shown under the chart
//   next           A button that `carry`s the result `to` another task, and may `pin` it there

import acoustics from "./acoustics.js";
import csem from "./csem.js";
import filters from "./filters.js";
import loops from "./loops.js";
import resistivity from "./resistivity.js";
import transforms from "./transforms.js";

export const METHODS = [resistivity, loops, csem, acoustics, transforms, filters];

export const TASKS = new Map(METHODS.flatMap(({ tasks }) => tasks.map((task) => [task.route, task])));
