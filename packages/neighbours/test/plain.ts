/** The squared distance between two rows, in plain arithmetic. */
export function squaredBetween(data, columns, a, b) {
  let sum = 0;
  for (let i = (a * columns) | 0, j = (b * columns) | 0, end = i + columns; i < end; i++, j++) {
    const gap = data[i] - data[j];
    sum += gap * gap;
  }
  return sum;
}
