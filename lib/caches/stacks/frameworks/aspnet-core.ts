import type { Stack } from '../stack.ts';

export const aspNetCore: Stack<'aspnet-core'> = {
  id: 'aspnet-core',
  label: 'ASP.NET Core',
  kind: 'framework',
  example: ['Server: Kestrel'],
  sources: [
    'https://github.com/dotnet/AspNetCore.Docs/pull/1079',
    'https://github.com/dotnet/sdk/issues/50290',
    'https://github.com/dotnet/aspnetcore/issues/58942',
  ],
  // The ETags of IIS itself have a colon.
  serves: ({ names, header }) =>
    /kestrel/i.test(names) ||
    (/iis|asp\.net/i.test(names) && /^(?:W\/)?"1[0-9a-f]{14}"$/.test(header('etag'))),
  advice: {
    'repeated-header': ({ header }) =>
      header('etag').includes(', W/') &&
      'Some versions of the .NET SDK add a second, weak ETag to compressed files. Update the SDK.',
  },
  recipe: () => ({
    where:
      'ASP.NET Core serves its static files itself, so clientCache in web.config does not reach them. With UseStaticFiles, set the header in its OnPrepareResponse option. That is not called for the files that MapStaticAssets serves. For those, set it in Response.OnStarting, in a middleware that runs before them.',
  }),
};
