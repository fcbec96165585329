function field = designField(V, F, varargin)
    % DESIGNFIELD  Design a smooth field of crosses or frames.
    %   FIELD = frameop.designField(V, F, NAME, VALUE, ...) gives axes at the vertices, the same on every run.
    %
    %   AlignBoundary         Follow the boundary. Default: true.
    %   CreaseAngle           Follow the edges that bend by more than this, in radians. Default on surfaces: none.
    %   Curvature             On surfaces, how strongly to follow the principal directions: 1 is gentle and 100
    %                         firm. Default: 0.
    %   Conformal             Let the weights fall to zero at singularities. Default: false.
    %   ConstraintVertices    Vertices at which an axis is prescribed. In a volume a vertex may come twice.
    %   ConstraintDirections  A row for each of those vertices.
    %   Guides                A cell array of polylines, each a matrix of points on or near the mesh. The first axis
    %                         runs along them.
    %   Lines                 Make the first axis a line field, as stripes need. Default: false.
    %   Follow                A frameop.Field to draw the design to, which is thus smoothed.
    %   Strength              How strongly: 1 smooths over about a twentieth of the mesh's size, 100 over a tenth of
    %                         that, and 0 is off. Default: 1.
    %   Weld, Threads, MemoryLimit and Progress are as for frameop.Operator.
    %
    %   See also frameop.Field, frameop.Operator.
    s = frameop.internal.resources('AlignBoundary', true, 'Conformal', false, 'CreaseAngle', [], 'Curvature', 0, ...
                                   'ConstraintVertices', [], 'ConstraintDirections', [], 'Follow', [], ...
                                   'Strength', 1, 'Guides', [], 'Lines', false, 'Weld', false);
    s = frameop.internal.options(s, varargin);
    followed = frameop.internal.optionalField(s.Follow);
    guides = frameop.internal.polylineParts(s.Guides, 'Guides');
    parts = frameop.internal.invoke('designField', s, V, F, s.Weld, s.AlignBoundary, s.Conformal, s.CreaseAngle, ...
                                    s.Curvature, s.ConstraintVertices, s.ConstraintDirections, guides{:}, s.Lines, ...
                                    s.Strength, followed{:});
    field = frameop.Field(parts{:});
end
