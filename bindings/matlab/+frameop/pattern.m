function u = pattern(V, F, wavelength, varargin)
    % PATTERN  An even wave that follows a field.
    %   U = frameop.pattern(V, F, WAVELENGTH, NAME, VALUE, ...) gives a value at each vertex, with mean 0 and variance
    %   1. WAVELENGTH is one length, or one for each vertex. The mesh needs about six edges in a wavelength.
    %
    %   Field   A frameop.Field, of which only the directions count. Default: one is designed.
    %   Guides  In place of a field, a cell array of polylines that steer it, each a matrix of points near the mesh.
    %   Kind    'grid' (the default) or 'stripes'.
    %   Arm     The axis of the field that stripes run along: 1 (the default), 2, or in a volume 3.
    %   Seed    The same seed gives the same pattern. Default: 0.
    %   Weld, Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   See also frameop.refine, frameop.designField, frameop.quadMesh.
    s = frameop.internal.resources('Field', [], 'Guides', [], 'Kind', 'grid', 'Arm', 1, 'Seed', 0, 'Weld', false);
    s = frameop.internal.options(s, varargin);
    parts = frameop.internal.optionalField(s.Field);
    guides = frameop.internal.polylineParts(s.Guides, 'Guides');
    u = frameop.internal.invoke('pattern', s, V, F, s.Weld, wavelength, s.Kind, s.Arm, s.Seed, guides{:}, parts{:});
end
