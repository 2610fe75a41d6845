import { kmeans } from "@shoal/kmeans";

const { labels, centroids } = await kmeans([[0], [1], [9]], { k: 2 });
console.log(labels, centroids);
