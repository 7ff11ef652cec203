import { angular } from './angular.ts';
import { aspNetCore } from './aspnet-core.ts';
import { astro } from './astro.ts';
import { django } from './django.ts';
import { drupal } from './drupal.ts';
import { express } from './express.ts';
import { magento } from './magento.ts';
import { next } from './next.ts';
import { nuxt } from './nuxt.ts';
import { php } from './php.ts';
import { rack } from './rack.ts';
import { spring } from './spring.ts';
import { sveltekit } from './sveltekit.ts';
import { symfony } from './symfony.ts';
import { vite } from './vite.ts';
import { whiteNoise } from './whitenoise.ts';
import { wordpress } from './wordpress.ts';

/** One that is built on another comes after it. */
export const FRAMEWORKS = [
  php,
  express,
  rack,
  spring,
  aspNetCore,
  django,
  whiteNoise,
  symfony,
  wordpress,
  drupal,
  magento,
  angular,
  vite,
  astro,
  sveltekit,
  nuxt,
  next,
] as const;
